// Shows the state, and connects the events that change it.

/** The pictures on show: one, or two side by side. */
let pictures = [];
/** The picture that holds the pinned cell. */
let picture;

const canvases = [byId("map"), byId("second-map")];
/** The paragraph of this class that belongs to a canvas. */
const partOf = (canvas, className) => canvas.parentElement.querySelector(`.${className}`);

/** The state's pictures on these canvases, not yet drawn. */
function picturesOn(targets) {
  const Picture = state.curves ? CurvePicture : MapPicture;
  const made = shownIndices().map(
    (indices, k) => new Picture(targets[k], state.map, state.x, state.y, indices),
  );
  if (state.curves) CurvePicture.chooseRows(made, state.pinned);
  return made;
}

function drawPictures() {
  const scale = commonScale(pictures);
  for (const shown of pictures) {
    const { clientWidth: width, clientHeight: height } = shown.canvas;
    shown.draw(scale, { width, height, ratio: window.devicePixelRatio || 1 });
    if (state.pinned) shown.markCell();
  }
}

/** Draws again if the canvases are no longer the size that they were drawn for. */
function fitPictures() {
  const fits = ({ canvas, size }) =>
    size.width === canvas.clientWidth &&
    size.height === canvas.clientHeight &&
    size.ratio === window.devicePixelRatio;
  if (!pictures.every(fits)) drawPictures();
}

function showPictures() {
  canvases[1].parentElement.hidden = !state.beside;
  byId("maps").classList.toggle("comparing", Boolean(state.beside));
  pictures = picturesOn(canvases);
  picture = pictures[state.side];
  drawPictures();
  for (const shown of pictures) {
    const title = state.beside ? setting(state.beside.d, shown.indices) : "";
    partOf(shown.canvas, "title").textContent = title;
    partOf(shown.canvas, "remark").textContent = remarksOn(shown);
  }
  byId("caption").textContent = captionText();
  byId("legend").replaceChildren(...legendEntries().map(legendItem));
  byId("command").textContent = plotCommand();
}

function showState() {
  showControls();
  showBest();
  showPictures();
  showPinnedCell();
  showPointedCell();
  byId("message").replaceChildren();
}

function change(changes, isSmallStep = false) {
  Object.assign(state, changes);
  normaliseState();
  showState();
  writeAddress(isSmallStep);
}

function showAddress() {
  readAddress();
  showState();
}

showSummary();
showAddress();
canvases.forEach(listenToPicture);
new ResizeObserver(fitPictures).observe(canvases[0]);
document.addEventListener("pointermove", followPointer);
document.addEventListener("pointerdown", followPointer);
document.documentElement.addEventListener("mouseleave", () => pointAt(null));
byId("save-picture").addEventListener("click", savePicture);
byId("save-csv").addEventListener("click", saveCsv);
byId("copy-link").addEventListener("click", copyLink);
window.addEventListener("scroll", showPointedCell);
window.addEventListener("resize", () => {
  fitPictures(); // a zoom can change the pixels' size alone
  pointAt(null);
});
window.addEventListener("popstate", showAddress);
window.addEventListener("pageshow", ({ persisted }) => persisted && showAddress());
