// Building elements. Text always goes in as text, never as markup.

import { CSS, document } from "browser";

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value === true) element.setAttribute(name, "");
    else if ((value ?? false) !== false) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => (child ?? false) !== false);

/** `h("td.number", {title}, ...children)`. Null and false children are skipped. */
export function h(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  return fill(element, attributes, children);
}

export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Replace the children. The keyboard's focus returns to the element with the same `data-key`. */
export function show(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement !== parent;
  const key = document.activeElement?.dataset.key;
  parent.replaceChildren(...present(children));
  if (!focused || parent.contains(document.activeElement)) return;
  const again = key !== undefined && parent.querySelector(`[data-key="${CSS.escape(key)}"]`);
  (again || parent).focus({ preventScroll: true });
}

export const byId = (id) => document.getElementById(id);
