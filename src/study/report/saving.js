// Saves what is shown, as a captioned picture or as CSV.

function download(blob, ending) {
  const name = `${result.file.replace(/\.[^.]*$/, "")}_${state.map.name}.${ending}`;
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/** Text stays text in a spreadsheet, as in `mfsweep export`. */
function csvField(text) {
  const guard = /^([\t\r\n]|\s*[=+\-@＝＋－＠])/.test(text) ? "'" : "";
  return guard || /[,;"\s#]/.test(text) ? `"${guard}${text.replaceAll('"', '""')}"` : text;
}

function shownCsv() {
  const { map } = state;
  const columns = [...new Set([maps.get(map.status) ?? map, map])];
  const spelling = { "–": "nan", "∞": "inf", "-∞": "-inf" };
  const lines = [[...map.dimensions.map(nameOf), ...columns.map(({ name }) => name)].map(csvField)];
  const coordinate = (d, index) =>
    typeof result.dimensions[d].values[index] === "string"
      ? csvField(exactValue(d, index))
      : exactValue(d, index);
  for (const shown of pictures) {
    for (const row of shown.rows()) {
      for (const column of shown.x.order.keys()) {
        const indices = shown.indicesOf(column, row);
        const texts = columns.map((each) => valueText(each, indices));
        lines.push([
          ...map.dimensions.map((d) => coordinate(d, indices[d])),
          ...texts.map((text) => spelling[text] ?? text),
        ]);
      }
    }
  }
  return lines.map((fields) => `${fields.join(",")}\n`).join("");
}

/** Items, each with a text and perhaps a mark, in lines that fit the width. */
function wrapLines(pen, items, width) {
  const lines = [];
  let x = Infinity;
  for (const item of items) {
    const length = (item.kind === undefined ? 0 : 46) + pen.measureText(`${item.text} `).width;
    if (x + length > width) {
      lines.push([]);
      x = 0;
    }
    lines.at(-1).push({ ...item, x });
    x += length;
  }
  return lines;
}

/** A legend's mark, 28 pixels wide, with the middle of its left edge at (x, y). */
function drawMark(pen, { rgb, kind, dashes = [] }, x, y) {
  pen.save();
  pen.translate(x, y);
  Object.assign(pen, { fillStyle: cssColour(rgb), strokeStyle: cssColour(rgb), lineWidth: 1 });
  if (kind === "line") {
    Object.assign(pen, { lineWidth: 2.5 }).setLineDash(dashes);
    pen.stroke(new Path2D("M0 0h28"));
  } else if (kind === "ring") {
    pen.strokeStyle = "#1c2024";
    pen.stroke(new Path2D("M20 0a3 3 0 0 0 6 0a3 3 0 0 0-6 0"));
  } else if (kind === "cross") {
    pen.stroke(new Path2D("M19-4l8 8m0-8l-8 8"));
  } else {
    pen.fillRect(0, -6, 28, 12);
    const stripes = new Path2D("M1 6l12-12M8 6l12-12M15 6l12-12");
    if (kind === "hatch") Object.assign(pen, { strokeStyle: "#fff" }).stroke(stripes);
    const back = new Path2D("M1-6l12 12M8-6l12 12M15-6l12 12");
    if (kind === "back-hatch") Object.assign(pen, { strokeStyle: "#000" }).stroke(back);
    Object.assign(pen, { strokeStyle: "#555d66" }).strokeRect(0.5, -5.5, 27, 11);
  }
  pen.restore();
}

/** The pictures under their caption and settings, and above their legend. */
function captionedCanvas() {
  const [margin, pitch, scale, font] = [12, 20, 2, "14px system-ui, sans-serif"];
  const { clientWidth: each, clientHeight: height } = pictures[0].canvas;
  const width = each * pictures.length;
  const canvas = element("canvas");
  const pen = Object.assign(canvas.getContext("2d"), { font });
  const words = (text) => text.split(" ").map((word) => ({ text: word }));
  const settings = fixedDimensions()
    .filter((d) => d !== state.beside?.d)
    .map((d) => ({ text: `${setting(d, state.indices)};` }));
  const above = [words(captionText()), [...settings, { text: result.file }]].flatMap((items) =>
    wrapLines(pen, items, width),
  );
  const below = [legendEntries(), ...result.caveats.map((text) => words(`Note: ${text}.`))].flatMap(
    (items) => wrapLines(pen, items, width),
  );
  const top = pitch * (above.length + (state.beside ? 1 : 0));
  canvas.width = scale * (width + 2 * margin);
  canvas.height = scale * (top + height + pitch * below.length + 2 * margin);
  Object.assign(pen, { fillStyle: "#fff" }).fillRect(0, 0, canvas.width, canvas.height);
  pen.setTransform(scale, 0, 0, scale, scale * margin, scale * margin);
  Object.assign(pen, { font, fillStyle: "#1c2024", textBaseline: "middle" });
  const write = (lines, start) =>
    lines.forEach((line, k) => {
      const y = start + pitch * (k + 0.5);
      for (const item of line) {
        if (item.kind !== undefined) drawMark(pen, item, item.x, y);
        pen.fillText(item.text, item.x + (item.kind === undefined ? 0 : 34), y, width - item.x);
      }
    });
  write(above, 0);
  write(below, top + height);
  const scaleOfValues = commonScale(pictures);
  pictures.forEach((shown, k) => {
    shown.draw(scaleOfValues, scale); // finer, and without the mark of the pinned cell
    pen.drawImage(shown.canvas, k * each, top, each, height);
    if (!state.beside) return;
    const title = `(${"ab"[k]}) ${setting(state.beside.d, shown.indices)}`;
    pen.fillText(title, k * each + shown.left, top - pitch / 2 + 4, each - shown.left);
  });
  showPictures();
  return canvas;
}

const savePicture = () => captionedCanvas().toBlob((blob) => download(blob, "png"));
const saveCsv = () => download(new Blob([shownCsv()], { type: "text/csv" }), "csv");
