// What the page shows: the state, its form in the address, and the command that draws the same.

/** A coordinate in full, as --select takes it. */
const exactValue = (d, index) => {
  const value = result.dimensions[d].values[index];
  return value === Infinity ? "inf" : String(value);
};

/** The error asked for, or the least one down to 1e-6 that some cell reaches. */
function firstGoal() {
  const { asked, tables } = result.best;
  const isReached = ({ error, rows }) => error >= 1e-6 && rows.some((row) => row.N !== null);
  return asked ? 0 : Math.max(tables.map(isReached).lastIndexOf(true), 0);
}

/**
 * The view. `chosen` holds what the user chose of `x`, `y` and `curves`, and the fields of those
 * names hold what is shown. `indices` is the pinned cell, and fixes the dimensions off the axes.
 */
const state = {};

const fixedDimensions = () => state.map.dimensions.filter((d) => d !== state.x && d !== state.y);
const comparableDimensions = () => fixedDimensions().filter(hasSeveralValues);

/** The dimension along which a single cell of the map is a curve, if it has one. */
const curveDimension = (map) =>
  [FAR_ANGLE, SPECTRUM].find((d) => map.dimensions.includes(d) && hasSeveralValues(d));

/** The user's axes carry over to another map, unless its cells are curves of another kind. */
const axesFor = (map) => (curveDimension(map) === curveDimension(state.map) ? state.chosen : {});

/** The error, unless it has a single value and another measure has more to show. */
function firstMap() {
  const names = ["log10_error", "echo_width", "log10_singular_values", "field", "charge", "status"];
  const offered = names.map((name) => maps.get(name)).filter(Boolean);
  return offered.find((map) => map.dimensions.some(hasSeveralValues)) ?? offered[0];
}

/** The roles of the dimensions that go across by default, and of those that get a curve each. */
const ROLES_ACROSS = [
  ...["n", "filament_size", "filament_angle", "point", "aux", "observe"],
  ...["method", "problem", "formula", "shape", "body"],
];
const ROLES_OF_CURVES = ["n", "body", "formula", "method", "problem", "aux", "shape"];

/** The map's first dimension with several values and one of these roles, or else any. */
function defaultDimension(roles, taken) {
  const free = state.map.dimensions.filter((d) => d !== taken);
  const withRole = (role) => free.filter((d) => result.dimensions[d].role === role);
  const varied = roles.flatMap(withRole).filter(hasSeveralValues);
  return [...varied, SOURCES, AUX, FILAMENT, ...free].find((d) => free.includes(d));
}

/** Makes the state valid for its map. What the user did not choose, or it lacks, is by default. */
function normaliseState() {
  const { map, chosen } = state;
  const [x, y] = [chosen.x, chosen.y].map((d) => (map.dimensions.includes(d) ? d : undefined));
  const along = curveDimension(map);
  state.x = x ?? (along === y ? undefined : along) ?? defaultDimension(ROLES_ACROSS, y);
  const isCurve = state.x === along;
  state.y = y ?? defaultDimension(isCurve ? ROLES_OF_CURVES : ["aux", ...ROLES_OF_CURVES], state.x);
  const isScale = hasSeveralValues(state.x) && !holdsWords(state.x) && state.x !== BODY;
  const isGrid = state.y === AUX && hasSeveralValues(AUX) && !isCurve;
  state.curves = chosen.curves ?? (isScale && !isGrid && !showsWords(map));
  if (!comparableDimensions().includes(state.beside?.d)) state.beside = null;
  if (!state.beside) state.side = 0;
}

/** A multi-index for each picture. The second differs on the dimension that is compared. */
function shownIndices() {
  if (!state.beside) return [state.indices];
  const other = [...state.indices];
  other[state.beside.d] = state.beside.index;
  return [state.indices, other];
}

function addressOfState() {
  const [x, y] = [state.x, state.y].map(nameOf);
  const words = new URLSearchParams({ map: state.map.name, x, y });
  state.indices.forEach((index, d) => words.set(`at.${nameOf(d)}`, exactValue(d, index)));
  words.set("error", result.best.tables[state.goal].error);
  if (state.curves) words.set("curves", 1);
  if (state.pinned) words.set("pinned", state.side + 1);
  if (state.beside) {
    words.set("compare", nameOf(state.beside.d));
    words.set("with", exactValue(state.beside.d, state.beside.index));
  }
  return `#${words}`;
}

/** Whatever the address lacks, or this result does not have, takes its default. */
function readAddress() {
  const words = new URLSearchParams(location.hash.slice(1));
  const or = (index, otherwise) => (index < 0 ? otherwise : index);
  const dimension = (key) => result.dimensions.findIndex(({ name }) => name === words.get(key));
  const index = (d, key) =>
    result.dimensions[d].values.findIndex((_, i) => exactValue(d, i) === words.get(key));
  const named = maps.get(words.get("map"));
  const [x, compared] = [or(dimension("x"), SOURCES), dimension("compare")];
  const y = or(dimension("y"), AUX);
  const goal = result.best.tables.findIndex(({ error }) => error === Number(words.get("error")));
  const namesView = ["x", "y", "curves"].some((key) => words.has(key));
  Object.assign(state, {
    map: named?.long_name ? named : firstMap(),
    chosen: namesView ? { x, y: y === x ? -1 : y, curves: words.has("curves") } : {},
    indices: firstSolvedCell().map((first, d) => or(index(d, `at.${nameOf(d)}`), first)),
    goal: or(goal, firstGoal()),
    beside: compared < 0 ? null : { d: compared, index: or(index(compared, "with"), 0) },
    pinned: words.has("pinned"),
    side: words.get("pinned") === "2" ? 1 : 0, // the picture whose cell is pinned
  });
  normaliseState();
}

/** A small step, such as one of an arrow key, gets no entry of its own in the history. */
function writeAddress(isSmallStep) {
  const address = addressOfState();
  if (address === location.hash) return;
  history[isSmallStep ? "replaceState" : "pushState"](null, "", address);
}

/** A command line for a shell. `requests` are the arguments of --select. */
function shellCommand(command, options, requests, ...more) {
  const words = ["mfsweep", command, result.file.replace(/^-/, "./-"), ...options];
  words.push(...requests.flatMap((request) => ["--select", request]), ...more);
  const quoted = (word) =>
    /^[\w./=+:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  return words.map(quoted).join(" ");
}

/** Requests for one dimension add up, so the report's own are repeated only for the two axes. */
function plotCommand() {
  const options = ["--map", state.map.name, "--x", nameOf(state.x), "--y", nameOf(state.y)];
  if (state.curves) options.push("--curves");
  if (state.beside) options.push("--panels", nameOf(state.beside.d));
  const dimensionOf = (request) => request.replace(/^shape_.*/s, "shape").split("=")[0];
  const axes = [state.x, state.y].map(nameOf);
  const requests = new Set(result.select.filter((request) => axes.includes(dimensionOf(request))));
  for (const d of fixedDimensions()) {
    for (const indices of shownIndices()) requests.add(`${nameOf(d)}=${exactValue(d, indices[d])}`);
  }
  return shellCommand("plot", options, [...requests], "-o", "map.pdf");
}
