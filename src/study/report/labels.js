// Numbers, coordinates and dimensions as text.

const counted = (number) => number.toLocaleString("en-US");
/** For example "1 cell", or "1,200 pending cells". */
const countedCells = (count, kind) =>
  [counted(count), kind, count === 1 ? "cell" : "cells"].filter(Boolean).join(" ");

function label(value) {
  if (value === Infinity) return "inf";
  const isFraction = typeof value === "number" && !Number.isInteger(value);
  return String(isFraction ? Number(value.toPrecision(6)) : value);
}

function valueText(map, indices) {
  const value = valueAt(map, indices);
  if (showsWords(map)) return map.words[value];
  if (Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value < 0 ? "-∞" : "∞";
  if (map.step === 1e-3) return value.toFixed(3);
  return label(map.step === 1e-5 ? Number(value.toPrecision(4)) : value);
}

/**
 * Shortens names to at most `maxCount` characters so that they still differ. Each keeps its start,
 * and either its end or the part where it first differs from the most similar name.
 */
function distinctLabels(names, maxCount) {
  const all = names.map((name) => [...name]);
  const shared = (a, b) => {
    const first = a.findIndex((letter, i) => letter !== b[i]);
    return first < 0 ? a.length : first;
  };
  const head = Math.floor(maxCount / 3);
  const rest = maxCount - head - 1;
  const labels = all.map((letters) => {
    if (letters.length <= maxCount) return letters.join("");
    const prefix = Math.max(0, ...all.filter((b) => b !== letters).map((b) => shared(letters, b)));
    const from = clamp(prefix - Math.floor(rest / 2), head, letters.length - rest);
    const isEnd = prefix < head || from + rest === letters.length;
    const kept = isEnd ? letters.slice(-rest) : [...letters.slice(from, from + rest - 1), "…"];
    return [...letters.slice(0, head), "…", ...kept].join("");
  });
  const isRepeated = (text) => labels.indexOf(text) !== labels.lastIndexOf(text);
  return labels.map((text, k) => (isRepeated(text) ? `${k + 1}: ${text}` : text));
}

const MAX_SHOWN_FORMULA = 60;

/** The values of a dimension as lists and captions show them, with long formulas shortened. */
function labelsOf(d) {
  const dimension = result.dimensions[d];
  const { role, values } = dimension;
  dimension.labels ??=
    role === "formula" ? distinctLabels(values, MAX_SHOWN_FORMULA) : values.map(label);
  return dimension.labels;
}

/** The same for a dimension of words, in at most about 24 characters each. */
const shortLabelsOf = (d) =>
  (result.dimensions[d].shortLabels ??= distinctLabels(result.dimensions[d].values, 24));

const setting = (d, indices) => `${nameOf(d)} = ${labelsOf(d)[indices[d]]}`;

/** What a filament at infinity stands for. */
const DISTANT_LOAD = IS_WAVE ? "plane wave" : "uniform field";

const hasDistantLoad = (indices) =>
  result.dimensions[FILAMENT]?.values[indices[FILAMENT]] === Infinity;

/** A dimension's meaning. The stored one speaks of a filament, also where there is none. */
function meaningOf({ role, long_name }) {
  const sizes = result.dimensions[FILAMENT]?.values ?? [];
  const hasFilament = sizes.some(Number.isFinite);
  if (role === "far_angle") return "direction of the far field in degrees";
  if (!sizes.includes(Infinity)) return long_name;
  if (role === "filament_size") {
    return `${hasFilament ? `${long_name}; ` : ""}inf stands for a ${DISTANT_LOAD}`;
  }
  if (role !== "filament_angle") return long_name;
  return `angle of the ${hasFilament ? "filament or the " : ""}${DISTANT_LOAD} in degrees`;
}
