// A dimension along one side of a picture, by the same rules as `mfsweep plot`.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** At most about `maxCount` multiples of 1, 2 or 5 times a power of ten. */
function roundNumbers(low, high, maxCount, minStep = 0) {
  const rough = Math.max((high - low) / maxCount, minStep);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough);
  const first = Math.ceil(low / step);
  const multiples = Array.from({ length: maxCount + 1 }, (_, k) => (first + k) * step);
  return multiples.filter((v) => v <= high);
}

/**
 * A dimension along one side of a picture. Each value has a band, and neighbouring bands meet
 * halfway between their values. ∞, and 0 on a logarithmic scale, have a band of their own at the
 * end.
 */
class Axis {
  constructor(d) {
    Object.assign(this, result.dimensions[d].as_axis ?? result.dimensions[d], { d });
    const titles = { far_angle: "far_angle (degrees)", source: "index, largest first" };
    this.title = titles[this.role] ?? this.name;
    this.hasWords = typeof this.values[0] === "string";
    this.order = this.values.map((_, i) => i);
    if (!this.hasWords) this.order.sort((i, j) => this.values[i] - this.values[j]);
    const positions = this.order.map((i) => (this.hasWords ? i : this.position(this.values[i])));
    this.isOffScale = positions.map((position) => !Number.isFinite(position));
    const centres = positions.filter(Number.isFinite);
    const edges = centres.length ? this.edgesAround(centres) : [0];
    [this.from, this.to] = [edges[0], edges.at(-1)];
    const width = (this.to - this.from) / clamp(centres.length, 1, 9) || 1;
    if (positions[0] === -Infinity) {
      centres.unshift(this.from - width / 2);
      edges.unshift(this.from - width);
    }
    if (positions.at(-1) === Infinity) {
      centres.push(this.to + width / 2);
      edges.push(this.to + width);
    }
    [this.low, this.high] = [edges[0], edges.at(-1)];
    this.centres = centres.map((centre) => this.fraction(centre));
    this.edges = edges.map((edge) => this.fraction(edge));
  }

  edgesAround(centres) {
    const middles = centres.slice(1).map((centre, k) => (centre + centres[k]) / 2);
    const alone = 0.05 * Math.abs(centres[0]) || 0.5;
    const below = middles.length ? middles[0] - centres[0] : alone;
    const above = middles.length ? centres.at(-1) - middles.at(-1) : alone;
    const low = centres[0] - (!this.log && centres[0] > 0 ? Math.min(below, centres[0]) : below);
    return [low, ...middles, centres.at(-1) + above];
  }

  position(number) {
    return this.log ? Math.log10(number) : number;
  }

  fraction(position) {
    return (position - this.low) / (this.high - this.low);
  }

  bandAt(fraction) {
    let [first, last] = [0, this.order.length - 1];
    while (first < last) {
      const middle = (first + last + 1) >> 1;
      if (this.edges[middle] <= fraction) first = middle;
      else last = middle - 1;
    }
    return first;
  }

  /** The ticks, as pairs [fraction of the axis, label]. One label needs the fraction `gap`. */
  ticks(gap) {
    const own = this.ticksAtValues(gap);
    if (this.hasWords || own.length === this.order.length) return own;
    const round = this.roundTicks(gap);
    return round.length >= Math.min(own.length, 3) ? round : own;
  }

  /** Ticks at the dimension's own values, without those that are too near the one before. */
  ticksAtValues(gap) {
    const ticks = [];
    this.centres.forEach((centre, k) => {
      const isClear = k === 0 || centre - ticks.at(-1)[0] >= gap;
      if (isClear) ticks.push([centre, label(this.values[this.order[k]])]);
    });
    return ticks;
  }

  /** Ticks at round numbers, and at the values that are off the scale. */
  roundTicks(gap) {
    const maxCount = Math.max(Math.floor(1 / gap), 1);
    const { from, to } = this;
    const isWhole = [SOURCES, POINT, BODY, SPECTRUM].includes(this.d);
    let numbers = roundNumbers(from, to, maxCount, isWhole ? 1 : 0);
    if (!this.log && this.d === FAR_ANGLE && to - from > 135) {
      const unit = [45, 90].find((degrees) => degrees >= gap * (to - from)) ?? 180;
      numbers = roundNumbers(from / unit, to / unit, maxCount + 1, 1).map((count) => unit * count);
    } else if (this.log && to - from < 1) {
      numbers = roundNumbers(10 ** from, 10 ** to, Math.ceil(maxCount / 2));
    } else if (this.log) {
      const factors = 3 * (to - from) <= maxCount ? [1, 2, 5] : [1];
      numbers = roundNumbers(Math.floor(from), to, maxCount, 1).flatMap((power) =>
        factors.map((factor) => factor * Number(`1e${power}`)),
      );
    }
    const offScale = this.order
      .map((i, k) => [this.centres[k], label(this.values[i])])
      .filter((_, k) => this.isOffScale[k]);
    return numbers
      .filter((number) => this.position(number) >= from && this.position(number) <= to)
      .map((number) => [this.fraction(this.position(number)), label(number)])
      .filter(([fraction]) => offScale.every(([other]) => Math.abs(fraction - other) > 0.7 * gap))
      .concat(offScale)
      .sort(([a], [b]) => a - b);
  }
}
