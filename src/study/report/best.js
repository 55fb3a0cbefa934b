// The table of best settings.

/** Pins a row's cell, in a map that has values for each cell. */
function goToBest(row) {
  const { dimensions } = maps.get("status");
  const indices = [...state.indices];
  for (const d of dimensions) indices[d] = indexOfValue(d, row[nameOf(d)]);
  const map = state.map.status === "status" ? state.map : maps.get("log10_error");
  change({ indices, map, chosen: axesFor(map), pinned: true, side: 0 });
  if (dimensions.some((d) => exactValue(d, indices[d]) !== String(row[nameOf(d)]))) {
    const text = "The maps do not hold that row's cell, so this is the nearest one that they hold.";
    byId("pinned").prepend(element("p", { className: "warning" }, text));
  }
  byId("maps").scrollIntoView();
  byId("map").focus({ preventScroll: true });
  revealPinnedCell(null);
}

/** Notes on the cells and the rows that the table leaves out. */
function bestNotes(rows) {
  const unselected = result.stored_cells - sum(result.counts);
  const leftOut = (word, why) => {
    const count = result.counts[STATUS[word]];
    return count > 0 && `The search left out ${countedCells(count, word)}${why}.`;
  };
  return [
    rows.length < result.best.rows &&
      `These are ${rows.length} of ${counted(result.best.rows)} rows; the command gives all.`,
    leftOut("pending", ", which the run has yet to solve, so a better answer may still come"),
    leftOut("failed", ", which another run will try again"),
    leftOut("roundoff", ", whose values may be wrong. With --unvouched the command counts them"),
    unselected > 0 &&
      `The selection ${result.select.map((request) => `--select ${request}`).join(" ")} leaves ` +
        `out ${countedCells(unselected)}, which may hold a better answer.`,
  ].filter(Boolean);
}

/** The remark in a row's last column. */
function bestRemark(row) {
  const { closest } = row;
  const sentences = [
    row.N !== null && row.below_floor && "This error is under the floor, so it is not guaranteed.",
    closest &&
      `The closest cell has N = ${closest.N} and ` +
        `log10_error = ${bestNumber(closest, "log10_error")}.`,
    closest?.predicted_N && `Its rate predicts N = ${closest.predicted_N}.`,
  ];
  const notes = (closest ?? row).notes.map((text) => `Note: ${text}.`);
  return [...sentences, ...notes].filter(Boolean).join(" ");
}

const MAX_LISTED_CHARGES = 6;

/** A physical answer gets six digits, and `charge` is a list over the bodies. */
function bestNumber(row, name) {
  const text = (value) => {
    if (typeof value !== "number") return "–";
    if (maps.get(name).is_answer) return label(value);
    return Math.abs(value) < 1 ? value.toPrecision(3) : value.toFixed(2);
  };
  const texts = [row[name]].flat().map(text);
  if (texts.length > MAX_LISTED_CHARGES) texts.splice(MAX_LISTED_CHARGES, Infinity, "…");
  return texts.join(", ");
}

function bestRow(row, coordinates, measures) {
  const found = row.N !== null;
  const { closest } = row;
  const coordinate = (name) => {
    const d = result.dimensions.findIndex((each) => each.name === name && each.role === "formula");
    if (d >= 0) return labelsOf(d)[indexOfValue(d, row[name])];
    return label(row[name] ?? (name === "N" ? "none" : "–"));
  };
  const texts = [
    ...coordinates.map(coordinate),
    ...measures.map((name) => bestNumber(row, name)),
    label(row.digits ?? "–"),
    bestRemark(row),
  ];
  const cell = found ? row : closest;
  const className = found ? "" : "unreached";
  if (!cell) return tableRow(texts, { className });
  const onkeydown = (event) => void (event.key === "Enter" && goToBest(cell));
  return tableRow(texts, { className, tabIndex: 0, onclick: () => goToBest(cell), onkeydown });
}

function showBest() {
  const { tables } = result.best;
  const { rows, error } = tables[state.goal];
  const errors = tables.map((table) => table.error.toExponential());
  const choose = (goal, isSmallStep) => change({ goal }, isSmallStep);
  updateChildren(byId("best-controls"), [selector("goal", "error", errors, state.goal, choose)]);
  if (byId("best").dataset.error === String(error)) return;
  byId("best").dataset.error = error;
  const perRow = [...result.dimensions.keys()].filter((d) => result.dimensions[d].poses_problem);
  const coordinates = [...new Set([...perRow, ...maps.get("status").dimensions])].map(nameOf);
  const errorNames = ["log10_error", "log10_field_error"];
  const answers = ["force_x", "force_y", "scattering_width", "extinction_width", "charge"];
  const wanted = [...errorNames, "log10_cond", "oscillation", ...answers];
  const measures = wanted.filter((name) => maps.has(name));
  byId("best").replaceChildren(
    tableRow([...coordinates, ...measures, "digits", ""], {}, "th"),
    ...rows.map((row) => bestRow(row, coordinates, measures)),
  );
  byId("best-note").replaceChildren(...listItems(bestNotes(rows)));
  const options = ["--error", error.toExponential()];
  byId("best-command").textContent = shellCommand("best", options, result.select);
}
