// Makes elements. Users' text only ever becomes a text node or an attribute's value, never markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat(2).filter((child) => child || child === 0));
  return element;
}

/** An attribute that is a function listens to the event of its name. Absent children are passed over. */
export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (text, click, attributes = {}) => html("button", { type: "button", click, ...attributes }, text);

export const note = (text) => text && html("p", { class: "note" }, text);

export const swatch = ({ shape, colour }) => html("span", { class: `swatch ${shape}`, style: `background:${colour}` });

export const byId = (id) => document.getElementById(id);

export const fill = (element, ...children) => element.replaceChildren(...html("div", {}, ...children).childNodes);
