// The table of best settings.

function goToBest(row) {
  const indices = [...state.indices];
  for (const d of maps.get("status").dimensions) indices[d] = indexOfValue(d, row[nameOf(d)]);
  const map = state.map.status ? state.map : maps.get("log10_error");
  change({ indices, map, pinned: true, side: 0 });
  byId("maps").scrollIntoView();
  byId("map").focus({ preventScroll: true });
}

/** Notes on the cells and the rows that the table leaves out. */
function bestNotes(rows) {
  const cells = result.counts.reduce((sum, count) => sum + count);
  const leftOut = (word, why) => {
    const count = result.counts[STATUS[word]];
    return count > 0 && `Left out: ${counted(count)} ${word} cell${count > 1 ? "s" : ""}, ${why}.`;
  };
  return [
    rows.length < result.best.rows &&
      `These are ${rows.length} of ${counted(result.best.rows)} rows; the command gives all.`,
    leftOut("pending", "which the run has yet to solve, so a better answer may still come"),
    leftOut("failed", "which another run will try again"),
    leftOut("roundoff", "whose values are unvouched; the command takes them with --unvouched"),
    cells < result.stored_cells &&
      `Left out by ${result.select.map((request) => `--select ${request}`).join(" ")} are ` +
        `${counted(result.stored_cells - cells)} cells, which may hold a better answer.`,
  ].filter(Boolean);
}

function bestRow(row, coordinates, measures) {
  const found = row.N !== null;
  const { closest } = row;
  const number = (value) => (Math.abs(value) < 1 ? value.toPrecision(3) : value.toFixed(2));
  let remark = found && row.below_floor ? "below the floor: not vouched for" : "";
  if (closest) remark = `closest: ${closest.log10_error?.toFixed(2)} at N = ${closest.N}`;
  if (closest?.predicted_N) remark += `; its rate predicts N = ${closest.predicted_N}`;
  remark = [remark, ...(closest ?? row).notes].filter(Boolean).join("; ");
  const coordinate = (name) => {
    const d = result.dimensions.findIndex((each) => each.name === name && each.role === "formula");
    if (d >= 0) return labelsOf(d)[indexOfValue(d, row[name])];
    return label(row[name] ?? (name === "N" ? "none" : "–"));
  };
  const texts = [
    ...coordinates.map(coordinate),
    ...measures.map((name) => (typeof row[name] === "number" ? number(row[name]) : "–")),
    label(row.digits ?? "–"),
    remark,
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
  byId("best-controls").replaceChildren(
    selector("goal", "error", errors, state.goal, (goal) => change({ goal })),
  );
  if (byId("best").dataset.error === String(error)) return;
  byId("best").dataset.error = error;
  const perRow = [...result.dimensions.keys()].filter((d) => result.dimensions[d].poses_problem);
  const coordinates = [...new Set([...perRow, ...maps.get("status").dimensions])].map(nameOf);
  const errorNames = ["log10_error", "log10_field_error"];
  const answers = ["force_x", "force_y", "scattering_width", "extinction_width"];
  const wanted = [...errorNames, "log10_cond", "oscillation", ...answers];
  const measures = wanted.filter((name) => maps.has(name));
  byId("best").replaceChildren(
    tableRow([...coordinates, ...measures, "digits", ""], {}, "th"),
    ...rows.map((row) => bestRow(row, coordinates, measures)),
  );
  byId("best-note").replaceChildren(...bestNotes(rows).map((text) => element("li", {}, text)));
  const options = ["--error", error.toExponential()];
  byId("best-command").textContent = shellCommand("best", options, result.select);
}
