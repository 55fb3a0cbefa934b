// The values of one cell: the one under the mouse, or the one that is pinned.

/** What is pointed at: the mouse's last position, "pinned" after a key, or null. */
let pointer = null;
/** Where the mouse was when the page scrolled under it, until it leaves that place. */
let restingPoint = null;

/** In a narrower window a tooltip would cover the map. */
const hasRoomForTooltip = matchMedia("(min-width: 45rem)");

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

/** A cell's place on the axes and its value, in one line. */
function cellLine(indices) {
  const { map, x, y } = state;
  const place = [x, y].map((d) => {
    const text = holdsWords(d) ? shortLabelsOf(d)[indices[d]] : labelsOf(d)[indices[d]];
    return `${nameOf(d)} = ${text}`;
  });
  const status = statusAt(map, indices);
  const marks = [
    status !== STATUS.ok && map.name !== map.status && result.status_words[status],
    isUnconverged(map, indices) && "not converged",
  ].filter(Boolean);
  const value = `${map.name} = ${valueText(map, indices)}`;
  return `${place.join(", ")}: ${value}${marks.length > 0 ? ` (${marks.join(", ")})` : ""}`;
}

/** A picture of a single cell shows its values without a click. */
const showsOwnCell = () => state.pinned || ![state.x, state.y].some(hasSeveralValues);

/** The position that is pointed at, with the multi-index of the cell there. */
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

/** The tooltip is narrower than half the window, so it fits on one side of the point. */
function showTooltip({ clientX, clientY, indices }) {
  const tooltip = byId("tooltip");
  tooltip.hidden = !indices || !hasRoomForTooltip.matches;
  if (tooltip.hidden) return;
  tooltip.replaceChildren(cellTable(indices));
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const fitsRight = clientX + 16 + width < document.documentElement.clientWidth;
  tooltip.style.left = `${clientX + (fitsRight ? 16 : -16 - width)}px`;
  tooltip.style.top = `${Math.max(Math.min(clientY + 16, innerHeight - height - 8), 0)}px`;
}

/** The multi-index `indices`, moved along the two axes to the place of `at`. */
const movedTo = (indices, at) =>
  indices.map((index, d) => (d === state.x || d === state.y ? at[d] : index));

/** Shows the tooltip, and under each picture the line for the same place on the axes. */
function showPointedCell() {
  const target = tooltipTarget();
  showTooltip(target);
  const at = target.indices || (showsOwnCell() && state.indices);
  for (const { canvas, indices } of pictures) {
    partOf(canvas, "readout").textContent = at ? cellLine(movedTo(indices, at)) : "";
  }
}

function showPinnedCell() {
  const hint =
    "Point at a cell to see its values. Click or tap it to keep them here. " +
    "The arrow keys then move to its neighbours.";
  byId("pinned").replaceChildren(
    showsOwnCell() ? cellTable(picture.indices) : element("p", { className: "note" }, hint),
  );
}

function pointAt(target) {
  pointer = target;
  showPointedCell();
}

/** A finger does not point, and neither does the small movement of a hand that rests on a mouse. */
function followPointer({ clientX, clientY, pointerType }) {
  const from = restingPoint;
  if (from && Math.hypot(clientX - from.clientX, clientY - from.clientY) < 12) return;
  restingPoint = null;
  pointAt(pointerType === "touch" ? null : { clientX, clientY });
}

/** Scrolls to the pinned cell's picture. What that brings under the mouse is not pointed at. */
function revealPinnedCell(target) {
  if (pointer && pointer !== "pinned") restingPoint = pointer;
  picture.canvas.parentElement.scrollIntoView({ block: "nearest" });
  pointAt(target);
}

/** Pins the cell with the multi-index `at` in the picture on this side. */
function pin(at, side, isSmallStep) {
  if (at) change({ indices: movedTo(state.indices, at), side, pinned: true }, isSmallStep);
}

function listenToPicture(canvas, side) {
  const moves = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
  canvas.addEventListener("click", (event) => pin(pictures[side].indicesAt(event), side, false));
  canvas.addEventListener("blur", () => pointer === "pinned" && pointAt(null));
  canvas.addEventListener("keydown", (event) => {
    if (event.key === "Escape") pointAt(null);
    if (!moves[event.key] || event.altKey || event.metaKey) return;
    event.preventDefault();
    pin(pictures[side].neighbour(...moves[event.key]), side, true);
    revealPinnedCell("pinned");
  });
}
