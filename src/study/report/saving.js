// Passes on what is shown: as a captioned picture, as CSV, or as a link.

/** The size of each saved picture, whatever the window's. */
const SAVED_SIZE = { width: 720, height: 448, ratio: 2 };
/** File systems allow 255 bytes, of which the result's own name takes some. */
const MAX_VIEW_NAME = 160;

/** A coordinate for a file's name. One that has to be changed starts with its place in the list. */
function valueInFileName(d, index) {
  const text = exactValue(d, index);
  if (/^[\w.+-]{1,24}$/.test(text)) return text;
  const words = label(result.dimensions[d].values[index]).match(/[\w.]+/g) ?? [];
  return [index + 1, ...words].join("-").slice(0, 24);
}

/** For example "log10_error_map_N_aux_ratio_shape=star_fil_ratio=1.2,1.5". */
function viewName() {
  const settings = comparableDimensions().map((d) => {
    const values = new Set(shownIndices().map((indices) => valueInFileName(d, indices[d])));
    return `${nameOf(d)}=${[...values].join(",")}`;
  });
  const axes = [state.x, state.y].map(nameOf);
  const words = [state.map.name, state.curves ? "curves" : "map", ...axes, ...settings];
  return words.join("_").slice(0, MAX_VIEW_NAME);
}

function download(blob, name) {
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
    holdsWords(d) ? csvField(exactValue(d, index)) : exactValue(d, index);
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
  const [margin, pitch, font] = [12, 20, "14px system-ui, sans-serif"];
  const { width: each, height, ratio: scale } = SAVED_SIZE;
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
  picturesOn([element("canvas"), element("canvas")]).forEach((shown, k) => {
    shown.draw(scaleOfValues, SAVED_SIZE);
    pen.drawImage(shown.canvas, k * each, top, each, height);
    if (!state.beside) return;
    const title = `(${"ab"[k]}) ${setting(state.beside.d, shown.indices)}`;
    pen.fillText(title, k * each + shown.left, top - pitch / 2 + 4, each - shown.left);
  });
  return canvas;
}

const fileName = (ending) => `${result.file.replace(/\.[^.]*$/, "")}_${viewName()}.${ending}`;

function savePicture() {
  const name = fileName("png"); // the view may change while the picture is encoded
  captionedCanvas().toBlob((blob) => download(blob, name));
}

const saveCsv = () => download(new Blob([shownCsv()], { type: "text/csv" }), fileName("csv"));

/** Where the browser withholds its clipboard, the link is shown and selected instead. */
async function copyLink() {
  const link = new URL(addressOfState(), location.href).href;
  try {
    await navigator.clipboard.writeText(link);
    byId("message").textContent = "The link is copied.";
  } catch {
    const field = element("input", { value: link, readOnly: true, ariaLabel: "link" });
    byId("message").replaceChildren(field);
    field.select();
    const isCopied = document.execCommand("copy");
    field.before(isCopied ? "The link is copied." : "Copy the link from this field.");
  }
}
