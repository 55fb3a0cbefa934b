// Makes the page's elements. Text from the result enters the page only as text nodes.

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Long text gets a class that lets it break across lines. A number is never that long. */
const tableCell = (tag, text) =>
  element(tag, { className: text.length > 24 ? "long" : "" }, text);
const tableRow = (texts, properties = {}, tag = "td") =>
  element("tr", properties, ...texts.map((text) => tableCell(tag, text)));

const listItems = (texts) => texts.map((text) => element("li", {}, text));

/**
 * Like replaceChildren, but a node that stays is not detached, so it keeps the keyboard's focus.
 * The nodes that stay must be in their present order.
 */
function updateChildren(parent, nodes) {
  for (const child of [...parent.children]) if (!nodes.includes(child)) child.remove();
  nodes.forEach((node, k) => node.parentNode || parent.insertBefore(node, parent.children[k]));
}
