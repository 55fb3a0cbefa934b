// Draws one map on a canvas, by the same rules as `mfsweep plot`.

const cssColour = (rgb) => `#${rgb.toString(16).padStart(6, "0")}`;

function scaleColour(fraction) {
  const stops = result.colours.scale;
  const along = clamp(fraction, 0, 1) * (stops.length - 1);
  const stop = Math.min(Math.floor(along), stops.length - 2);
  let rgb = 0;
  for (const shift of [16, 8, 0]) {
    const from = (stops[stop] >> shift) & 255;
    const to = (stops[stop + 1] >> shift) & 255;
    rgb |= Math.round(from + (to - from) * (along - stop)) << shift;
  }
  return rgb;
}

/** One map over the dimensions x and y. `indices` fixes the other dimensions. */
class MapPicture {
  constructor(canvas, map, x, y, indices) {
    Object.assign(this, { canvas, map, indices, x: new Axis(x), y: new Axis(y) });
    this.scanValues();
  }

  /** Clears the canvas. The size is in CSS pixels, each of which has `ratio` device pixels. */
  prepare(size) {
    const { width, height, ratio } = size;
    Object.assign(this.canvas, { width: width * ratio, height: height * ratio });
    const pen = this.canvas.getContext("2d");
    Object.assign(this, { size, ratio, pen, top: 10, height: height - 58 });
    pen.scale(ratio, ratio);
    pen.font = "13px system-ui, sans-serif";
  }

  /** The width of the widest label of these ticks. */
  labelWidth(ticks) {
    return Math.ceil(Math.max(0, ...ticks.map(([, text]) => this.pen.measureText(text).width)));
  }

  /** Sets the frame between the labels on its left and the margin `right`. */
  placeFrame(yTicks, hasWords, right) {
    this.yTicks = hasWords ? this.fitted(yTicks, Math.min(144, 0.28 * this.size.width)) : yTicks;
    this.left = 30 + this.labelWidth(this.yTicks);
    this.width = Math.max(this.size.width - this.left - right, 40);
  }

  /** Round values of the scale, with their labels. */
  valueTicks() {
    return roundNumbers(this.low, this.high, 8).map((value) => [
      this.fractionOf(value),
      label(value),
    ]);
  }

  fractionOf(value) {
    return (value - this.low) / (this.high - this.low);
  }

  /** `scale` comes from commonScale, and `size` is as for prepare. */
  draw(scale, size) {
    Object.assign(this, scale);
    this.prepare(size);
    const barTicks = showsWords(this.map) ? null : this.valueTicks();
    const right = barTicks ? 35 + this.labelWidth(barTicks) : 20;
    this.placeFrame(this.y.ticks(Math.min(32 / this.height, 1 / 8)), this.y.hasWords, right);
    this.drawCells();
    this.critical = this.drawCriticalCurve();
    this.drawAxes(this.y.title);
    if (barTicks) this.drawColourBar(barTicks);
  }

  /** The rows that it shows, as indices into this.y.order. */
  rows() {
    return [...this.y.order.keys()];
  }

  indicesOf(column, row) {
    const indices = [...this.indices];
    indices[this.x.d] = this.x.order[column];
    indices[this.y.d] = this.y.order[row];
    return indices;
  }

  /** The multi-index of the cell under the pointer, or null. */
  indicesAt({ clientX, clientY }) {
    const box = this.canvas.getBoundingClientRect();
    const across = (clientX - box.left - this.left) / this.width;
    const up = 1 - (clientY - box.top - this.top) / this.height;
    if (Math.min(across, up) < 0 || Math.max(across, up) > 1) return null;
    const column = this.x.bandAt(across);
    return this.indicesOf(column, this.rowAt(up, column));
  }

  rowAt(up) {
    return this.y.bandAt(up);
  }

  /** Where on the canvas the cell at this.indices is. */
  cellPoint() {
    const middle = (axis) => axis.centres[axis.order.indexOf(this.indices[axis.d])];
    return this.point(middle(this.x), middle(this.y));
  }

  /** The multi-index of the cell that many columns and rows away from the one at this.indices. */
  neighbour(columns, rows) {
    const band = (axis, move) =>
      clamp(axis.order.indexOf(this.indices[axis.d]) + move, 0, axis.order.length - 1);
    return this.indicesOf(band(this.x, columns), band(this.y, rows));
  }

  point(across, up) {
    return [this.left + across * this.width, this.top + (1 - up) * this.height];
  }

  /** Finds the statuses in the map and the range of its values. */
  scanValues() {
    this.statuses = new Set();
    this.codes = new Set();
    let [low, high, floor] = [Infinity, -Infinity, Infinity];
    const indices = [...this.indices];
    for (indices[this.y.d] of this.y.order) {
      for (indices[this.x.d] of this.x.order) {
        const status = statusAt(this.map, indices);
        const value = valueAt(this.map, indices);
        this.statuses.add(status);
        if (showsWords(this.map)) this.codes.add(value);
        floor = Math.min(floor, floorAt(this.map, indices));
        if (status > STATUS.roundoff || !Number.isFinite(value)) continue;
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
    }
    this.found = { low, high, floor };
  }

  /** Whether it shows a physical answer whose error is large. */
  showsUnconverged() {
    const inRow = (row) =>
      this.x.order.some((_, column) => isUnconverged(this.map, this.indicesOf(column, row)));
    return this.map.is_answer && this.rows().some(inRow);
  }

  colourOf(indices, status) {
    const value = valueAt(this.map, indices);
    if (showsWords(this.map)) return wordColour(this.map, value);
    if (status >= STATUS.singular) return result.colours.missing;
    if (status > STATUS.roundoff || Number.isNaN(value)) return result.colours.blank;
    return scaleColour(this.fractionOf(value));
  }

  /** Fills the map pixel by pixel, so the time does not grow with the number of cells. */
  drawCells() {
    const [width, height] = [this.width, this.height].map((size) => Math.round(size * this.ratio));
    const image = this.pen.createImageData(width, height);
    const columns = Array.from({ length: width }, (_, i) => this.x.bandAt((i + 0.5) / width));
    const spacing = Math.round(10 * this.ratio);
    const indices = [...this.indices];
    for (let j = 0, at = 0; j < height; j++) {
      indices[this.y.d] = this.y.order[this.y.bandAt(1 - (j + 0.5) / height)];
      let [rgb, hatched, unconverged] = [0, false, false];
      for (let i = 0; i < width; i++) {
        if (columns[i] !== columns[i - 1]) {
          indices[this.x.d] = this.x.order[columns[i]];
          const status = statusAt(this.map, indices);
          rgb = this.colourOf(indices, status);
          hatched = status === STATUS.roundoff && !showsWords(this.map);
          unconverged = isUnconverged(this.map, indices);
        }
        const phase = hatched ? Math.floor(((i + j) % spacing) / this.ratio) : 2;
        const back = unconverged ? Math.floor(((i + height - j) % spacing) / this.ratio) : 2;
        let pixel = phase === 0 ? 0xffffff : phase === 1 ? (rgb >> 1) & 0x7f7f7f : rgb;
        if (back < 2) pixel = back === 0 ? 0 : ((rgb >> 1) & 0x7f7f7f) + 0x808080;
        image.data[at++] = pixel >> 16;
        image.data[at++] = (pixel >> 8) & 255;
        image.data[at++] = pixel & 255;
        image.data[at++] = 255;
      }
    }
    this.pen.putImageData(image, ...[this.left, this.top].map((at) => Math.round(at * this.ratio)));
  }

  stroke(path, ...styles) {
    for (const [colour, width] of styles) {
      Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
      this.pen.stroke(path);
    }
  }

  /**
   * Returns whether any of the curve is visible, and its values of the auxiliary size. Returns null
   * if this map has no critical curve.
   */
  drawCriticalCurve() {
    const [along, across] = this.x.d === AUX ? [this.x, this.y] : [this.y, this.x];
    const critical = maps.get("critical_aux");
    if (!critical || along.d !== AUX || !this.map.dimensions.includes(FILAMENT)) return null;
    const movesIt = [FILAMENT, ANGLE].includes(across.d) || across.name.startsWith("shape_");
    const smooth = movesIt && across.isOffScale.filter((isOffScale) => !isOffScale).length > 1;
    const indices = [...this.indices];
    const path = new Path2D();
    let [visible, joined] = [false, false];
    const sizes = [];
    across.order.forEach((index, k) => {
      indices[across.d] = index;
      sizes.push(valueAt(critical, indices));
      const at = along.fraction(along.position(valueAt(critical, indices)));
      visible ||= at >= 0 && at <= 1;
      joined &&= !across.isOffScale[k];
      const isStep = !smooth || across.isOffScale[k];
      for (const side of isStep ? across.edges.slice(k, k + 2) : [across.centres[k]]) {
        const point = along === this.y ? this.point(side, at) : this.point(at, side);
        path[joined ? "lineTo" : "moveTo"](...point);
        joined = Number.isFinite(at);
      }
      joined &&= !across.hasWords;
    });
    this.inFrame(() => this.stroke(path, ["#fff", 4.5], [cssColour(result.colours.critical), 2.5]));
    return { visible, sizes: sizes.filter((size) => !Number.isNaN(size)).sort((a, b) => a - b) };
  }

  inFrame(draw) {
    const frame = new Path2D();
    frame.rect(this.left, this.top, this.width, this.height);
    this.pen.save();
    this.pen.clip(frame);
    draw();
    this.pen.restore();
  }

  /** The ticks, with their labels shortened to `room` pixels so that they still differ. */
  fitted(ticks, room) {
    const words = ticks.map(([, text]) => text);
    const fits = (text) => this.pen.measureText(text).width <= room;
    let labels = words;
    for (let maxCount = 60; maxCount >= 4 && !labels.every(fits); maxCount -= 2) {
      labels = distinctLabels(words, maxCount);
    }
    return ticks.map(([fraction], k) => [fraction, labels[k]]);
  }

  text(words, x, y, textAlign) {
    Object.assign(this.pen, { textAlign, textBaseline: "middle", fillStyle: "#1c2024" });
    this.pen.fillText(words, x, y);
  }

  uprightText(words, x) {
    this.pen.save();
    this.pen.translate(x, this.top + this.height / 2);
    this.pen.rotate(-Math.PI / 2);
    this.text(words, 0, 0, "center");
    this.pen.restore();
  }

  /** The ticks under the frame, spread out until their labels do not touch. */
  ticksAcross() {
    const { x, width } = this;
    if (x.hasWords) {
      const ticks = x.ticks(60 / width);
      const distance = ticks.length > 1 ? ticks[1][0] - ticks[0][0] : 1;
      return this.fitted(ticks, Math.min(distance, 2 * ticks[0][0] + 30 / width) * width - 6);
    }
    const touch = (a, b) => (b[0] - a[0]) * width < this.labelWidth([a, b]) + 6;
    for (let gap = Math.min(60 / width, 1 / 6); ; gap *= 1.2) {
      const ticks = x.ticks(gap);
      if (gap > 1 || !ticks.some((tick, k) => k > 0 && touch(ticks[k - 1], tick))) return ticks;
    }
  }

  drawAxes(yTitle) {
    const bottom = this.top + this.height;
    const path = new Path2D();
    path.rect(this.left, this.top, this.width, this.height);
    for (const tick of this.ticksAcross()) {
      const [x] = this.point(tick[0], 0);
      path.rect(x, bottom, 0, 5);
      const last = this.size.width - this.labelWidth([tick]) / 2;
      this.text(tick[1], Math.min(x, last), bottom + 16, "center");
    }
    for (const [fraction, words] of this.yTicks) {
      const [, y] = this.point(0, fraction);
      path.rect(this.left - 5, y, 5, 0);
      this.text(words, this.left - 8, y, "right");
    }
    this.stroke(path, ["#1c2024", 1]);
    this.text(this.x.title, this.left + this.width / 2, bottom + 37, "center");
    this.uprightText(yTitle, 9);
  }

  drawColourBar(ticks) {
    const left = this.left + this.width + 12;
    const shades = this.pen.createLinearGradient(0, this.top + this.height, 0, this.top);
    result.colours.scale.forEach((rgb, k, all) =>
      shades.addColorStop(k / (all.length - 1), cssColour(rgb)),
    );
    this.pen.fillStyle = shades;
    this.pen.fillRect(left, this.top, 14, this.height);
    for (const [fraction, words] of ticks) {
      const [, y] = this.point(0, fraction);
      this.pen.fillStyle = "#1c2024";
      this.pen.fillRect(left + 14, y - 0.5, 4, 1);
      this.text(words, left + 21, y, "left");
    }
  }

  /** Frames the cell at this.indices. */
  markCell() {
    const [column, row] = [this.x, this.y].map((axis) => axis.order.indexOf(this.indices[axis.d]));
    const [x0, y0] = this.point(this.x.edges[column], this.y.edges[row + 1]);
    const [x1, y1] = this.point(this.x.edges[column + 1], this.y.edges[row]);
    const path = new Path2D();
    path.rect(x0 - 1, y0 - 1, x1 - x0 + 2, y1 - y0 + 2);
    this.stroke(path, ["#fff", 4], ["#000", 2]);
  }
}

/** The one range of values in which all these pictures are drawn. */
function commonScale(pictures) {
  const found = pictures.map((picture) => picture.found);
  let low = Math.min(...found.map((each) => each.low));
  let high = Math.max(...found.map((each) => each.high));
  const floor = Math.min(...found.map((each) => each.floor));
  const startsAtFloor = low < floor && !(pictures[0] instanceof CurvePicture);
  if (startsAtFloor) [low, high] = [floor, Math.max(high, floor + 1)];
  if (pictures[0].map.name === "oscillation" || low > high) [low, high] = [0, 1];
  const extra = high - low > 1e-5 * Math.abs(low) ? 0 : 0.05 * Math.abs(low) || 0.5;
  return { low: low - extra, high: high + extra, floor, startsAtFloor };
}
