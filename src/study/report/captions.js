// The words around the pictures: their caption, their legend, and remarks on what they leave out.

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
    invalid_aux: "the curve of the sources crosses the wall or lies in the field (invalid_aux)",
    invalid_filament: "the filament is not in the field's region (invalid_filament)",
    singular: "the matrix is singular",
    failed: "the cells failed",
    pending: "the cells are pending, since the run has not finished",
  };
  const ofMeasure = {
    log10_offset: "log10_offset is measured only in a cavity, and not for waves",
    force: `a ${DISTANT_LOAD} has no filament to feel a force`,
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

function farAngleOrigin(shown) {
  if (FILAMENT < 0) return "the x axis";
  const isAxis = [shown.x.d, shown.y.d].includes(FILAMENT) && hasSeveralValues(FILAMENT);
  if (isAxis) return "the direction that the incident wave comes from";
  if (!hasDistantLoad(shown.indices)) return "the direction of the filament";
  return "the direction that the plane wave comes from, so 180 is forward";
}

/** The text under a picture, which says what it leaves out. */
function remarksOn(shown) {
  const remarks = [];
  const isEmpty = shown.found.low > shown.found.high && !showsWords(shown.map);
  if (isEmpty) remarks.push(`This map is empty: ${whyEmpty(shown)}.`);
  if (!isEmpty && state.curves && shown.chosen.length < shown.y.order.length) {
    const share = `${shown.chosen.length} of ${shown.y.order.length} values of ${shown.y.name}`;
    const isFull = shown.chosen.length === DASHES.length;
    const which = isFull ? "spread over those that have data" : "since the rest have no data";
    remarks.push(`The curves show ${share}, ${which}.`);
  }
  if (shown.x.d === FAR_ANGLE || shown.y.d === FAR_ANGLE) {
    remarks.push(`The angle is counted from ${farAngleOrigin(shown)}.`);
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

/** The measure, and the settings of the job that are no dimension. */
function captionText() {
  const { facts } = result;
  const keys = ["polarization", "wavenumber", "eps", "eps_imag", "mu", "impedance"];
  const isDistant =
    state.map.dimensions.includes(FILAMENT) &&
    (fixedDimensions().includes(FILAMENT) || !hasSeveralValues(FILAMENT)) &&
    shownIndices().every(hasDistantLoad);
  const settings = [
    isDistant && DISTANT_LOAD,
    facts.wall && `${facts.wall} wall`,
    ...keys.filter((key) => key in facts).map((key) => `${key} = ${label(facts[key])}`),
    facts.data && `data = ${distinctLabels([facts.data], MAX_SHOWN_FORMULA)[0]}`,
  ];
  return [state.map.long_name, ...settings.filter(Boolean)].join(", ");
}
