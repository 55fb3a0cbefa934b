// The selectors, tables and events. Text from the result enters the page only as text nodes.

const byId = (id) => document.getElementById(id);
const counted = (number) => number.toLocaleString("en-US");

/** The pictures on show: one, or two side by side. */
let pictures = [];
/** The picture that holds the pinned cell. */
let picture;
/** Where the tooltip points: the pointer's last position, "pinned" after a key, or null. */
let pointer = null;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Only long words may break across lines, so a number never does. */
const tableCell = (tag, text) =>
  element(tag, { className: text.length > 24 ? "long" : "" }, text);
const tableRow = (texts, properties = {}, tag = "td") =>
  element("tr", properties, ...texts.map((text) => tableCell(tag, text)));

function legendItem({ rgb, text, kind, dashes }) {
  const swatch = element("span", { className: `swatch ${kind}` });
  swatch.style.backgroundColor = cssColour(rgb);
  if (dashes?.length) {
    let end = 0;
    const stops = dashes.map((length, k) => `${k % 2 ? "#fff" : "#0000"} 0 ${(end += length)}px`);
    swatch.style.backgroundImage = `repeating-linear-gradient(90deg, ${stops})`;
  }
  return element("span", { className: "keyed" }, swatch, `${text} `);
}

const entry = (rgb, text, kind = "patch") => ({ rgb, text, kind });
const setting = (d, indices) => `${nameOf(d)} = ${labelsOf(d)[indices[d]]}`;

/** A drop-down list, or a slider if there are too many choices for one. */
function selector(id, title, choices, chosen, choose) {
  const isLong = choices.length > 500;
  const option = (text, value) => element("option", { value }, text);
  const input = isLong
    ? element("input", { id, type: "range", max: choices.length - 1 })
    : element("select", { id }, ...choices.map(option));
  const caption = element("span");
  const retitle = () => (caption.textContent = isLong ? `${title} ${choices[input.value]}` : title);
  input.autocomplete = "off"; // or Back would restore a value that is not drawn
  input.value = chosen;
  input.addEventListener(isLong ? "input" : "change", () => {
    retitle();
    choose(Number(input.value), isLong);
  });
  retitle();
  return element("label", {}, caption, input);
}

function showSummary() {
  document.title = byId("heading").textContent = `${result.file}: mfsweep report`;
  const cells = result.counts.reduce((sum, count) => sum + count);
  const whole = cells < result.stored_cells ? ` selected of ${counted(result.stored_cells)}` : "";
  byId("counts").append(element("b", { className: "keyed" }, `${counted(cells)} cells${whole} `));
  result.counts.forEach((count, code) => {
    const text = `${counted(count)} ${result.status_words[code]}`;
    if (count > 0) byId("counts").append(legendItem(entry(result.colours.status[code], text)));
  });

  const { cells: large, words } = result.large_errors;
  byId("convergence").textContent = `The status ${result.meaning_of_ok}.`;
  if (large > 0) {
    const text = ` In ${counted(large)} of these cells the error is ${words}.`;
    byId("convergence").append(element("b", { className: "warning" }, text));
  }

  for (const text of result.caveats) byId("caveats").append(element("li", {}, `Note: ${text}.`));

  byId("roundoff").hidden = result.counts[STATUS.roundoff] === 0;

  const thinned = [];
  for (const { name, long_name, role, size, values } of result.dimensions) {
    if (role === "source") continue;
    const listed = values.length <= 8 ? values : [...values.slice(0, 3), "…", values.at(-1)];
    const text = `${listed.map(label).join(", ")} (${counted(size)})`;
    byId("facts").append(tableRow([name, text], { title: long_name }));
    if (values.length < size) thinned.push(`${counted(values.length)} of ${counted(size)} ${name}`);
  }
  for (const [name, value] of Object.entries(result.facts)) {
    byId("facts").append(tableRow([name, label(value)]));
  }
  byId("job").textContent = result.job;
  byId("thinned").hidden = thinned.length === 0;
  byId("thinned").textContent =
    `To keep the page small, the maps hold ${thinned.join(" and ")} values. ` +
    "For every cell of a part, write a report with --select.";
}

/** A table of the coordinates of a cell of the shown map, and of every value stored for them. */
function cellTable(indices) {
  const { dimensions } = state.map;
  const rows = dimensions.map((d) => tableRow([nameOf(d), labelsOf(d)[indices[d]]]));
  const cell = maps.get(state.map.status);
  for (const map of new Set([cell, ...maps.values()])) {
    const belongs =
      map?.long_name &&
      map.dimensions.every((d) => dimensions.includes(d)) &&
      (!cell || map.status || /^critical_|^depth$/.test(map.name));
    if (!belongs) continue;
    const row = tableRow([map.name, valueText(map, indices)], { title: map.long_name });
    row.classList.toggle("shown", map === state.map);
    row.classList.toggle("first-value", rows.length === dimensions.length);
    rows.push(row);
  }
  if (state.map.status === "status" && hasLargeError(indices)) {
    const title = `The error is ${result.large_errors.words}`;
    rows.push(tableRow(["error", "not converged"], { className: "warning", title }));
  }
  return element("table", {}, ...rows);
}

const seenIn = (key) => [...new Set(pictures.flatMap((shown) => [...shown[key]]))].sort();

const unconvergedEntry = (rgb, kind) =>
  pictures.some((shown) => shown.showsUnconverged()) &&
  entry(rgb, `not converged: the error is ${result.large_errors.words}`, kind);

function curveEntries() {
  const { y, chosen } = picture;
  const curves = chosen.map((row, k) => ({
    ...entry(result.colours.curves[k], setting(y.d, picture.indicesOf(0, row)), "line"),
    dashes: DASHES[k],
  }));
  return [
    ...curves,
    seenIn("statuses").includes(STATUS.roundoff) && entry(0xffffff, "roundoff", "ring"),
    unconvergedEntry(result.colours.critical, "cross"),
    picture.showsFloor && entry(result.colours.missing, "floor", "line"),
  ].filter(Boolean);
}

function legendEntries() {
  if (state.curves) return curveEntries();
  const { colours, status_words: words } = result;
  const { map } = state;
  if (showsWords(map)) {
    return seenIn("codes").map((code) => entry(wordColour(map, code), map.words[code]));
  }
  const seen = seenIn("statuses");
  const missing = seen.filter((code) => code >= STATUS.singular).map((code) => words[code]);
  return [
    seen.includes(STATUS.roundoff) && entry(scaleColour(0.45), "roundoff", "hatch"),
    unconvergedEntry(scaleColour(0.7), "back-hatch"),
    seen.some((code) => words[code].startsWith("invalid")) && entry(colours.blank, "invalid"),
    missing.length > 0 && entry(colours.missing, missing.join(", ")),
    pictures.some((shown) => shown.critical?.visible) &&
      entry(colours.critical, "critical_aux", "line"),
    picture.startsAtFloor && entry(scaleColour(0), `at or under the floor, ${label(picture.low)}`),
  ].filter(Boolean);
}

function whyEmpty({ map, statuses }) {
  const causes = {
    invalid_aux: "the auxiliary curve crosses the wall or lies on the field's side (invalid_aux)",
    invalid_filament: "the filament is not in the field's region (invalid_filament)",
    singular: "the matrix is singular",
    failed: "the cells failed",
    pending: "the cells are pending, since the run has not finished",
  };
  const ofMeasure = {
    log10_offset: "log10_offset is measured only in a cavity, and not for waves",
    force: "a uniform field has no filament to feel a force",
    charge: "a cavity has no charge, and neither has a body that this shape lacks",
    scattering_width: "only a plane wave has a scattering width",
    extinction_width: "only a plane wave has an extinction width",
    field: "the points lie behind the wall",
    log10_field_error: "the points lie behind the wall, or the error is exactly 0",
    rate: "a rate needs several N whose cells are ok, with errors above the floor",
    log10_current_mean: "the mean current is exactly 0, so its logarithm is −∞",
  };
  const own = Object.entries(ofMeasure).find(([start]) => map.name.startsWith(start))?.[1];
  const reasons = [...statuses].sort().map((code) => causes[result.status_words[code]]);
  const otherwise = own ?? `${map.name} has no finite value here`;
  return [...new Set(reasons.map((reason) => reason ?? otherwise))].join(", or ");
}

/** The text under a picture, which says what it leaves out. */
function remarksOn(shown) {
  const remarks = [];
  const isEmpty = shown.found.low > shown.found.high && !showsWords(shown.map);
  if (isEmpty) remarks.push(`This map is empty: ${whyEmpty(shown)}.`);
  if (!isEmpty && state.curves && shown.chosen.length < shown.y.order.length) {
    const share = `${shown.chosen.length} of ${shown.y.order.length} values of ${shown.y.name}`;
    remarks.push(`Curves for ${share}, spread over those that have a valid cell.`);
  }
  if (!isEmpty && shown.critical && !shown.critical.visible) {
    const { sizes } = shown.critical;
    const ends = [...new Set([sizes[0], sizes.at(-1)].map(label))].join(" to ");
    remarks.push(
      sizes.length > 0
        ? `The critical curve is out of range, at ${nameOf(AUX)} = ${ends}.`
        : `There is no critical curve on ${nameOf(AUX)} for these settings.`,
    );
  }
  return remarks.join(" ");
}

function captionText() {
  const { wall, polarization, wavenumber, data } = result.facts;
  const settings = [
    wall && `${wall} wall`,
    polarization && `polarization = ${polarization}`,
    wavenumber && `wavenumber = ${label(wavenumber)}`,
    data && `data = ${distinctLabels([data], MAX_SHOWN_FORMULA)[0]}`,
  ];
  return [state.map.long_name, ...settings.filter(Boolean)].join(", ");
}

function showPictures() {
  const Picture = state.curves ? CurvePicture : MapPicture;
  const ids = ["map", "second-map"];
  byId("second-map").parentElement.hidden = !state.beside;
  byId("maps").classList.toggle("comparing", Boolean(state.beside));
  pictures = shownIndices().map(
    (indices, k) => new Picture(byId(ids[k]), state.map, state.x, state.y, indices),
  );
  picture = pictures[state.side];
  if (state.curves) CurvePicture.chooseRows(pictures);
  const scale = commonScale(pictures);
  for (const shown of pictures) {
    shown.draw(scale);
    const [title, , remarks] = shown.canvas.parentElement.children;
    title.textContent = state.beside ? setting(state.beside.d, shown.indices) : "";
    remarks.textContent = remarksOn(shown);
  }
  if (state.pinned) picture.markCell();
  byId("caption").textContent = captionText();
  byId("legend").replaceChildren(...legendEntries().map(legendItem));
  byId("command").textContent = plotCommand();
  const hint = "Point at a cell for its values. Click to keep them here; the arrow keys then move.";
  byId("pinned").replaceChildren(
    state.pinned ? cellTable(picture.indices) : element("p", { className: "note" }, hint),
  );
  showTooltip();
}

function showState() {
  const focused = document.activeElement.id;
  showControls();
  showBest();
  showPictures();
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

/** A small step leaves the controls as they are, so that a slider can be dragged on. */
function change(changes, isSmallStep = false) {
  Object.assign(state, changes);
  normaliseState();
  if (isSmallStep) showPictures();
  else showState();
  writeAddress(isSmallStep);
}

function comparisonSelectors() {
  const offered = comparableDimensions();
  if (offered.length === 0) return [];
  const { beside } = state;
  const chosen = offered.indexOf(beside?.d) + 1;
  const which = selector("compare", "side by side", ["no", ...offered.map(nameOf)], chosen, (k) => {
    const d = offered[k - 1];
    const next = () => (state.indices[d] + 1) % result.dimensions[d].values.length;
    change({ beside: k === 0 ? null : { d, index: next() } });
  });
  if (!beside) return [which];
  const choose = (index, isSlider) => change({ beside: { d: beside.d, index } }, isSlider);
  const title = `second ${nameOf(beside.d)}`;
  return [which, selector("compare-with", title, labelsOf(beside.d), beside.index, choose)];
}

function showControls() {
  const offered = [...maps.values()].filter((map) => map.long_name);
  const { dimensions } = state.map;
  const names = dimensions.map(nameOf);
  const axisSelector = (axis, other, title) =>
    selector(`axis-${axis}`, title, names, dimensions.indexOf(state[axis]), (k) => {
      const isSwap = dimensions[k] === state[other];
      change({ chosen: { [axis]: dimensions[k], [other]: state[isSwap ? axis : other] } });
    });
  const valueSelector = (d) => {
    const name = nameOf(d);
    const choose = (index, isSlider) =>
      change({ indices: Object.assign([...state.indices], { [d]: index }) }, isSlider);
    return selector(`select-${name}`, name, labelsOf(d), state.indices[d], choose);
  };
  const mapNames = offered.map((map) => map.name);
  const views = ["map", `curves against ${nameOf(state.x)}`];
  byId("controls").replaceChildren(
    selector("measure", "measure", mapNames, offered.indexOf(state.map), (k) =>
      change({ map: offered[k] }),
    ),
    ...fixedDimensions().map(valueSelector),
    axisSelector("x", "y", "across"),
    axisSelector("y", "x", state.curves ? "a curve for each" : "upward"),
    selector("view", "show", views, Number(state.curves), (k) => change({ curves: k === 1 })),
    ...comparisonSelectors(),
  );
}

/** The position of the pointer or of the pinned cell, with the multi-index of the cell there. */
function tooltipTarget() {
  if (pointer !== "pinned") {
    const indices = pointer && pictures.map((shown) => shown.indicesAt(pointer)).find(Boolean);
    return { ...pointer, indices };
  }
  const { left, top } = picture.canvas.getBoundingClientRect();
  const [x, y] = picture.cellPoint();
  const isInSight = top + y >= 0 && top + y <= innerHeight;
  return { clientX: left + x, clientY: top + y, indices: isInSight && picture.indices };
}

function showTooltip() {
  const tooltip = byId("tooltip");
  const { clientX, clientY, indices } = tooltipTarget();
  tooltip.hidden = !indices;
  if (!indices) return;
  tooltip.replaceChildren(cellTable(indices));
  tooltip.style.left = "0"; // so that it is measured with all the room
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const fitsRight = clientX + width + 32 < window.innerWidth;
  tooltip.style.left = `${Math.max(clientX + (fitsRight ? 16 : -16 - width), 0)}px`;
  tooltip.style.top = `${Math.max(Math.min(clientY + 16, innerHeight - height - 8), 0)}px`;
}

function pointAt(target) {
  pointer = target;
  showTooltip();
}

/** Pins the cell with the multi-index `at` in the picture on this side. */
function pin(at, side, isSmallStep) {
  if (!at) return;
  const indices = [...state.indices];
  for (const d of [state.x, state.y]) indices[d] = at[d];
  change({ indices, side, pinned: true }, isSmallStep);
}

function listenToPicture(canvas, side) {
  const moves = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
  canvas.addEventListener("click", (event) => pin(pictures[side].indicesAt(event), side, false));
  canvas.addEventListener("blur", () => pointer === "pinned" && pointAt(null));
  canvas.addEventListener("keydown", (event) => {
    if (event.key === "Escape") pointAt(null);
    if (!moves[event.key] || event.altKey || event.metaKey) return;
    event.preventDefault();
    pointer = "pinned";
    pin(pictures[side].neighbour(...moves[event.key]), side, true);
  });
}

function showAddress() {
  readAddress();
  showState();
}

showSummary();
showAddress();
document.querySelectorAll("#maps canvas").forEach(listenToPicture);
document.addEventListener("mousemove", ({ clientX, clientY }) => pointAt({ clientX, clientY }));
document.documentElement.addEventListener("mouseleave", () => pointAt(null));
byId("save-picture").addEventListener("click", savePicture);
byId("save-csv").addEventListener("click", saveCsv);
window.addEventListener("scroll", showTooltip);
window.addEventListener("resize", showPictures);
window.addEventListener("popstate", showAddress);
window.addEventListener("pageshow", ({ persisted }) => persisted && showAddress());
