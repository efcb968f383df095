// Small pieces that several views share.

import { DOMParser } from "browser";
import { hazardNamed, items } from "data";
import { h, show, svg } from "dom";
import { frameForTab } from "frames";
import { highlight } from "pointer";
import { CAN_KILL, NO_DATA } from "scale";
import { selectItem, set, state } from "state";

export const sum = (values) => values.reduce((a, b) => a + b, 0);

export function groupBy(list, keyOf) {
  const groups = new Map();
  for (const entry of list) {
    const key = keyOf(entry);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(entry);
  }
  return groups;
}

export const hazardColour = (name) => hazardNamed.get(name).colour;
export const hazardLabel = (name) => hazardNamed.get(name).label;
export const hazardDot = (name) => h("span.dot", { style: { background: hazardColour(name) } });

export const swatch = (colour) =>
  colour === NO_DATA
    ? h("span.swatch.hatched")
    : h(colour === CAN_KILL ? "span.swatch.can-kill" : "span.swatch", {
      style: { background: colour },
    });

/** A short piece of a line, or of an arrow, for a key. */
export const lineKey = ({ colour, width = 1.6, dash = [] }, arrow = false) =>
  svg(
    "svg",
    { class: "line-key", width: arrow ? 24 : 18, height: 8, "aria-hidden": "true" },
    svg("path", {
      d: "M0 4H18",
      stroke: colour,
      "stroke-width": width,
      "stroke-dasharray": dash.join(" "),
    }),
    arrow && svg("path", { d: "M24 4L17 1V7Z", fill: colour }),
  );

export const closeButton = (label, onclick) =>
  h("button.close", { type: "button", "aria-label": label, onclick }, "×");

export function openTab(tab) {
  set(tab === "layers" ? { tab } : { tab, story: null, step: 0 });
  frameForTab();
}

export const tabLink = (tab, text) =>
  h(
    "button.link",
    { type: "button", "data-key": `open ${tab}`, onclick: () => openTab(tab) },
    text,
  );

/** A bar of [share, colour] parts; the shares are of its whole width. */
export const bar = (parts) =>
  h(
    "span.bar",
    { "aria-hidden": "true" },
    parts.map(
      ([share, background]) =>
        share > 0 && h("span", { style: { width: `${100 * share}%`, background } }),
    ),
  );

export const pointsAt = (item) => ({
  onmouseenter: () => highlight(item),
  onmouseleave: () => highlight(null),
  onfocusin: () => highlight(item),
  onfocusout: () => highlight(null),
});

export function itemButton(item) {
  const onclick = () => {
    highlight(null);
    selectItem(item);
  };
  const attributes = { type: "button", title: items.name[item], onclick, ...pointsAt(item) };
  return h("button.link", attributes, items.id[item]);
}

export const section = (title, ...children) => h("section", null, h("h3", null, title), children);
export const note = (...children) => h("p.note", null, children);

/** Headings that end in ">" head a column of numbers, which is set to the right. */
export function dataTable(name, headings, rows, footer) {
  const cells = (row, tag) =>
    row.map((cell, i) => h(headings[i].endsWith(">") ? `${tag}.number` : tag, null, cell));
  return h(
    "table",
    { "data-table": name },
    h(
      "thead",
      null,
      h(
        "tr",
        null,
        cells(
          headings.map((text) => text.replace(/>$/, "")),
          "th",
        ),
      ),
    ),
    h(
      "tbody",
      null,
      rows.map((row) => h("tr", null, cells(row, "td"))),
    ),
    footer && h("tfoot", null, h("tr", null, cells(footer, "td"))),
  );
}

/** A drop-down list of [value, label] that sets one key of the state. */
export function choice(key, label, options, chosen = state[key]) {
  const attributes = {
    "aria-label": label,
    "data-key": key,
    onchange: (event) => set({ [key]: event.target.value }),
  };
  return h(
    "select",
    attributes,
    options.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
  );
}

/** The same as a row of buttons. */
export function segments(key, label, options, chosen = state[key]) {
  return h(
    "div.segments",
    { role: "group", "aria-label": label },
    options.map(([value, text]) =>
      h(
        "button",
        {
          type: "button",
          "data-key": `${key} ${value}`,
          "aria-pressed": String(value === chosen),
          onclick: () => set({ [key]: value }),
        },
        text,
      )
    ),
  );
}

const lengths = new Map();

/** The first entries of a list, drawn by `render`, and a button for more. `key` remembers how many. */
export function longList(key, list, render, first) {
  const box = h("div", { tabindex: -1 });
  const fill = (length) => {
    lengths.set(key, length);
    const more = { type: "button", "data-key": `more ${key}`, onclick: () => fill(3 * length) };
    show(
      box,
      render(list.slice(0, length)),
      list.length > length &&
        h("button.more", more, `Show more of ${list.length.toLocaleString("en-GB")}`),
    );
  };
  fill(lengths.get(key) ?? first);
  return box;
}

/** A chart that charts.py drew, and in which it escaped all text. */
export function chart(markup, caption) {
  const drawing = new DOMParser().parseFromString(markup, "text/html").querySelector("svg");
  return h("figure.chart", null, caption && h("figcaption.note", null, caption), drawing);
}
