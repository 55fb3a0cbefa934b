// The result that the page holds. A multi-index has an index on each of result.dimensions.

const result = JSON.parse(document.getElementById("result").textContent);
const packed = document.querySelectorAll("script.packed");
const maps = new Map(result.maps.map((map, i) => [map.name, { ...map, element: packed[i] }]));
const STATUS = Object.fromEntries(result.status_words.map((word, code) => [word, code]));

for (const dimension of result.dimensions) {
  if (dimension.role !== "filament_size") continue;
  dimension.values = dimension.values.map((value) => (value === "inf" ? Infinity : value));
}

const dimensionFor = (role) => result.dimensions.findIndex((d) => d.role === role);
const SOURCES = dimensionFor("n");
const AUX = dimensionFor("aux");
const FILAMENT = dimensionFor("filament_size");
const ANGLE = dimensionFor("filament_angle");
const FAR_ANGLE = dimensionFor("far_angle");
const POINT = dimensionFor("point");
const BODY = dimensionFor("body");
/** The dimension that numbers a matrix's singular values. */
const SPECTRUM = dimensionFor("source");
const IS_WAVE =
  result.facts.wavenumber > 0 || result.dimensions.some(({ name }) => name === "wavenumber");

const nameOf = (d) => result.dimensions[d].name;
const hasSeveralValues = (d) => result.dimensions[d].values.length > 1;
const holdsWords = (d) => typeof result.dimensions[d].values[0] === "string";
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** Reads what Packer wrote; packing.hpp gives the format. */
function unpack(text, count, { step, in_decades }) {
  const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const digits = new Uint8Array(128);
  [...alphabet].forEach((letter, digit) => (digits[letter.charCodeAt(0)] = digit));
  const special = [NaN, -Infinity, Infinity];
  const values = new Float64Array(count);
  for (let i = 0, at = 0, steps = 0; i < count; i++) {
    let symbol = 0;
    for (let weight = 1, digit = 32; digit >= 32; weight *= 32) {
      digit = digits[text.charCodeAt(at++)];
      symbol += (digit % 32) * weight;
    }
    if (symbol >= 3) steps += symbol % 2 ? (symbol - 3) / 2 : (2 - symbol) / 2;
    values[i] = symbol >= 3 ? steps * step : special[symbol];
    if (in_decades && symbol >= 3) values[i] = Math.sign(steps) * 10 ** (Math.abs(values[i]) - 400);
  }
  return values;
}

/** A map is unpacked when it is first read. Indices on dimensions that it lacks are ignored. */
function valueAt(map, indices) {
  let position = 0;
  let count = 1;
  for (const d of map.dimensions) {
    const size = result.dimensions[d].values.length;
    position = position * size + indices[d];
    count *= size;
  }
  map.values ??= unpack(map.element.textContent, count, map);
  return map.values[position];
}

const statusAt = (map, indices) =>
  map.status ? valueAt(maps.get(map.status), indices) : STATUS.ok;
const showsWords = (map) => map.words.length > 0;
const wordColour = (map, code) =>
  result.colours[map.name === map.status ? "status" : "words"][code];

/** The first cell that has values, so that the page does not open on an empty map. */
function firstSolvedCell() {
  const status = maps.get("status");
  const indices = result.dimensions.map(() => 0);
  // A cavity is body 1, and has no charge.
  const bodies = result.dimensions[BODY]?.values;
  if (result.facts.problem === "interior" && bodies?.[0] === 1 && bodies[1]) indices[BODY] = 1;
  if (valueAt(status, indices) <= STATUS.roundoff) return indices;
  let position = Math.max(status.values.findIndex((code) => code <= STATUS.roundoff), 0);
  for (const d of [...status.dimensions].reverse()) {
    const size = result.dimensions[d].values.length;
    indices[d] = position % size;
    position = Math.floor(position / size);
  }
  return indices;
}

/** The floor under which `ok` does not guarantee the map's values. */
function floorAt(map, indices) {
  if (map.floor === "reference") return valueAt(maps.get("floor"), indices);
  return map.floor === "job" ? result.job_floor : -Infinity;
}

/** Whether the cell's error is too large for its far field and force to be used. */
const hasLargeError = (indices) =>
  valueAt(maps.get("log10_error"), indices) > valueAt(maps.get("large_error"), indices);

/** Whether the map holds a physical answer, such as the force, and this cell's error is large. */
const isUnconverged = (map, indices) =>
  map.is_answer && !Number.isNaN(valueAt(map, indices)) && hasLargeError(indices);

/** The index of a coordinate, or of the nearest number that the page holds. */
function indexOfValue(d, value) {
  const { values } = result.dimensions[d];
  if (typeof value === "string") return Math.max(values.map(label).indexOf(value), 0);
  const miss = (i) => Math.abs(values[i] - value);
  return values.reduce((nearest, _, i) => (miss(i) < miss(nearest) ? i : nearest), 0);
}
