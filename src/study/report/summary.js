// The top of the page: how far the run is, the counts of the statuses, and the job.

/** Sentences on what the run has left to do, in the whole result. */
function unfinishedWork() {
  const [pending, failed] = [STATUS.pending, STATUS.failed].map((k) => result.stored_counts[k]);
  const cells = result.stored_cells;
  const percent = Math.floor((100 * (cells - pending)) / cells);
  return [
    pending > 0 &&
      `This study is ${percent}% done; run the job again to go on, and then write a new report. ` +
        `The run stopped with ${counted(pending)} of ${countedCells(cells)} still to solve.`,
    pending === 0 &&
      result.facts.critical_pending > 0 &&
      "The run stopped before it had found every critical curve; run the job again to go on.",
    failed > 0 && `${countedCells(failed)} failed; run the job again to retry.`,
  ].filter(Boolean);
}

function showCounts() {
  const cells = sum(result.counts);
  const whole = cells < result.stored_cells ? ` selected of ${counted(result.stored_cells)}` : "";
  byId("counts").append(element("b", { className: "keyed" }, `${countedCells(cells)}${whole} `));
  result.counts.forEach((count, code) => {
    const text = `${counted(count)} ${result.status_words[code]}`;
    if (count > 0) byId("counts").append(legendItem(entry(result.colours.status[code], text)));
  });
}

function showNotes() {
  const { cells, words } = result.large_errors;
  if (cells > 0) {
    const text = ` In ${counted(cells)} of these cells the error is ${words}.`;
    byId("convergence").append(element("b", { className: "warning" }, text));
  }
  byId("roundoff").hidden = result.counts[STATUS.roundoff] === 0;
  const notes = result.caveats.map((text) => `Note: ${text}.`);
  if (result.dimensions[FILAMENT]?.values.includes(Infinity)) {
    notes.push(`The value ${nameOf(FILAMENT)} = inf stands for a ${DISTANT_LOAD}.`);
  }
  byId("caveats").append(...listItems(notes));

  const thinned = result.dimensions
    .filter(({ role }) => role !== "source" || maps.has("log10_singular_values"))
    .filter(({ size, values }) => values.length < size)
    .map(({ name, size, values }) => `${counted(values.length)} of ${counted(size)} ${name}`);
  byId("thinned").hidden = thinned.length === 0;
  byId("thinned").textContent =
    `To keep the page small, the maps hold ${thinned.join(" and ")} values. ` +
    "To see every cell of a part, write a report with --select.";
}

function showDetails() {
  for (const dimension of result.dimensions) {
    const { name, role, size, values } = dimension;
    if (role === "source") continue;
    const listed = values.length <= 8 ? values : [...values.slice(0, 3), "…", values.at(-1)];
    const text = `${listed.map(label).join(", ")} (${counted(size)})`;
    byId("facts").append(tableRow([name, text], { title: meaningOf(dimension) }));
  }
  const isStopped = result.stored_counts[STATUS.pending] > 0 || result.facts.critical_pending > 0;
  for (const [name, value] of Object.entries(result.facts)) {
    const shownName = name === "finished" && isStopped ? "stopped" : name;
    byId("facts").append(tableRow([shownName, label(value)]));
  }
  byId("job").textContent = result.job;
}

function showSummary() {
  document.title = byId("heading").textContent = `${result.file}: mfsweep report`;
  byId("unfinished").textContent = unfinishedWork().join(" ");
  showCounts();
  showNotes();
  showDetails();
}
