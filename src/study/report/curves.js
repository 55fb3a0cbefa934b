// Draws the rows of a map as curves.

const DASHES = [[], [7, 4], [2, 3], [9, 3, 2, 3], [14, 4], [9, 3, 2, 3, 2, 3], [4, 7], [9, 9]];

/** Curves along x, for up to eight values of y. */
class CurvePicture extends MapPicture {
  /** The value of a cell, or NaN if it has none to draw. */
  heightAt(indices) {
    const value = valueAt(this.map, indices);
    return statusAt(this.map, indices) <= STATUS.roundoff && Number.isFinite(value) ? value : NaN;
  }

  hasValues(row) {
    return this.x.order.some((_, k) => !Number.isNaN(this.heightAt(this.indicesOf(k, row))));
  }

  /**
   * Chooses the rows to draw, evenly spread over those that have values in any of the pictures. If
   * `showsCell`, the row of the pictures' own cell takes the place of the nearest of them.
   */
  static chooseRows(pictures, showsCell) {
    const { y, indices } = pictures[0];
    const all = [...y.order.keys()];
    const filled = all.filter((row) => pictures.some((picture) => picture.hasValues(row)));
    const count = Math.min(filled.length, DASHES.length);
    const stride = (filled.length - 1) / Math.max(count - 1, 1);
    const chosen = Array.from({ length: count }, (_, k) => filled[Math.round(k * stride)]);
    const own = y.order.indexOf(indices[y.d]);
    if (showsCell && filled.includes(own)) {
      const distances = chosen.map((row) => Math.abs(row - own));
      chosen[distances.indexOf(Math.min(...distances))] = own;
    }
    for (const picture of pictures) picture.chosen = chosen;
  }

  rows() {
    return this.chosen;
  }

  fractionOf(value) {
    return 0.04 + 0.92 * super.fractionOf(value);
  }

  /** The row of the curve nearest to the height `up` in this column. */
  rowAt(up, column) {
    const miss = (row) =>
      Math.abs(this.fractionOf(this.heightAt(this.indicesOf(column, row))) - up);
    const drawn = this.chosen.filter((row) => !Number.isNaN(miss(row)));
    return drawn.sort((a, b) => miss(a) - miss(b))[0] ?? this.chosen[0] ?? 0;
  }

  /** Up and down go from one drawn curve to the next. */
  neighbour(columns, rows) {
    const indices = super.neighbour(columns, 0);
    const here = this.y.order.indexOf(indices[this.y.d]);
    const ahead = this.chosen.filter((row) => (row - here) * rows > 0);
    if (ahead.length > 0) indices[this.y.d] = this.y.order[ahead.at(rows > 0 ? 0 : -1)];
    return indices;
  }

  cellPoint() {
    const up = this.fractionOf(this.heightAt(this.indices));
    return [super.cellPoint()[0], this.point(0, Number.isNaN(up) ? 0 : up)[1]];
  }

  draw(scale, size) {
    Object.assign(this, scale);
    this.prepare(size);
    const ticks = showsWords(this.map)
      ? [...this.codes].map((code) => [this.fractionOf(code), this.map.words[code]])
      : this.valueTicks();
    this.placeFrame(ticks, showsWords(this.map), 20);
    this.showsFloor = this.low < this.floor && this.floor < this.high;
    if (this.showsFloor) {
      const line = new Path2D();
      line.rect(...this.point(0, this.fractionOf(this.floor)), this.width, 0);
      this.stroke(line, [cssColour(result.colours.missing), 2]);
    }
    this.inFrame(() => this.chosen.forEach((row, k) => this.drawCurve(row, k)));
    this.drawAxes(this.map.name);
  }

  /**
   * A `roundoff` cell gets a ring, and an answer whose error is large a cross. An `ok` cell gets a
   * dot, unless the dots would hide the line.
   */
  drawCurve(row, k) {
    const [line, dots, rings, crosses] = Array.from({ length: 4 }, () => new Path2D());
    const colour = cssColour(result.colours.curves[k]);
    const isCrowded = this.width < 5 * this.x.order.length;
    const hasValue = (column) =>
      column in this.x.order && !Number.isNaN(this.heightAt(this.indicesOf(column, row)));
    let joined = false;
    this.x.centres.forEach((across, column) => {
      const indices = this.indicesOf(column, row);
      const [x, y] = this.point(across, this.fractionOf(this.heightAt(indices)));
      const standsAlone = this.x.isOffScale[column] || this.x.hasWords;
      line[joined && !standsAlone ? "lineTo" : "moveTo"](x, y);
      joined = !Number.isNaN(y) && !standsAlone;
      const marks = statusAt(this.map, indices) === STATUS.ok ? dots : rings;
      const isOnLine = joined && hasValue(column - 1) && hasValue(column + 1);
      if (marks === rings || !isCrowded || !isOnLine) {
        marks.moveTo(x + 2.5, y);
        marks.arc(x, y, 2.5, 0, 2 * Math.PI);
      }
      if (Number.isNaN(y) || !isUnconverged(this.map, indices)) return;
      crosses.addPath(new Path2D(`M${x - 4} ${y - 4}l8 8m0-8l-8 8`));
    });
    this.pen.setLineDash(DASHES[k]);
    this.stroke(line, [colour, 1.6]);
    this.pen.setLineDash([]);
    for (const [marks, fillStyle] of [[dots, colour], [rings, "#fff"]]) {
      Object.assign(this.pen, { fillStyle }).fill(marks);
    }
    this.stroke(rings, [colour, 1.2]);
    this.stroke(crosses, [cssColour(result.colours.critical), 1.2]);
  }

  markCell() {
    const ring = new Path2D();
    ring.arc(...this.cellPoint(), 7, 0, 2 * Math.PI);
    this.stroke(ring, ["#fff", 4], ["#000", 2]);
  }
}
