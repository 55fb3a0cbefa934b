// A labelled drop-down list, or a slider if there are too many choices for one.

const MAX_LISTED_CHOICES = 500;
/** After a pause of this many milliseconds, a key starts a new number. */
const TYPING_PAUSE = 1500;

class Selector {
  constructor(id, choices) {
    const isSlider = choices.length > MAX_LISTED_CHOICES;
    const option = (text, value) => element("option", { value }, text);
    const input = isSlider
      ? element("input", { id, type: "range", max: choices.length - 1 })
      : element("select", { id }, ...choices.map(option));
    input.autocomplete = "off"; // or Back would restore a value that is not drawn
    Object.assign(this, { choices, isSlider, input, caption: element("span"), typed: "" });
    this.element = element("label", {}, this.caption, input);
    input.addEventListener(isSlider ? "input" : "change", () =>
      this.choose(Number(input.value), isSlider),
    );
    if (choices.every((text) => text === "inf" || !Number.isNaN(Number(text)))) {
      input.addEventListener("keydown", (event) => this.type(event));
    }
  }

  show(title, chosen, choose) {
    this.choose = choose;
    this.input.value = chosen;
    this.caption.textContent = this.isSlider ? `${title} ${this.choices[chosen]}` : title;
  }

  /**
   * Chooses the number that is being typed, or else the first that starts so. The browser's own
   * search starts at the present choice, and so can take 2.35 for 2.3, or 200 for 20.
   */
  type(event) {
    if (!/^[\d.e+-]$/.test(event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    const goesOn = event.timeStamp - this.typedAt < TYPING_PAUSE;
    this.typed = (goesOn ? this.typed : "") + event.key;
    this.typedAt = event.timeStamp;
    const { choices, typed } = this;
    const match =
      choices.find((text) => Number(text) === Number(typed)) ??
      choices.find((text) => text.startsWith(typed));
    if (match) this.choose(choices.indexOf(match), goesOn);
  }
}

const selectors = new Map();

/**
 * The element of the selector with this id. It is kept for as long as its choices stay the same, so
 * that typing or dragging can go on. It calls choose(index, isSmallStep).
 */
function selector(id, title, choices, chosen, choose) {
  const old = selectors.get(id)?.choices;
  const isSame = old?.length === choices.length && old.every((text, k) => text === choices[k]);
  if (!isSame) selectors.set(id, new Selector(id, choices));
  selectors.get(id).show(title, chosen, choose);
  return selectors.get(id).element;
}
