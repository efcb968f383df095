// The ranking: sortable, searchable, and tied to the map both ways.

import { bandLine, SITE, siteSpread } from "bands";
import { itemCount, items, measures } from "data";
import { h, show } from "dom";
import { verdictBanner } from "findings";
import { count, number, percent } from "format";
import { hazardsText } from "legend";
import { matrix } from "matrix";
import { bar, hazardColour, longList, note, pointsAt, segments, swatch } from "parts";
import { highlight } from "pointer";
import { current, hazardValues } from "risk";
import { basis, canStart, selectItem, set, shownHazards, state } from "state";

const PAGE = 30;
const collator = new Intl.Collator("en", { numeric: true });
const listing = { byId: false, reversed: false, cell: null };
const [list, grid] = [h("div", { tabindex: -1 }), h("div", { tabindex: -1 })];
let searchable;

const search = h("input", {
  type: "search",
  placeholder: "Search by id, name or substance",
  "aria-label": "Search the ranking",
  "data-key": "search",
  oninput: fill,
});

function listed(members) {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  let order = Array.from(current().order);
  if (members) order = order.filter((item) => members.has(item));
  if (words.length) {
    searchable ??= items.id.map((id, i) =>
      `${id} ${items.name[i]} ${items.substance[i]}`.toLowerCase()
    );
    order = order.filter((item) => words.every((word) => searchable[item].includes(word)));
  }
  if (listing.byId) order.sort((a, b) => collator.compare(items.id[a], items.id[b]));
  return listing.reversed ? order.reverse() : order;
}

/** A heading that sorts by id, or by one side of the risk, which then colours the map too. */
function heading(tag, key, text) {
  const sorted = key === (listing.byId ? "id" : basis());
  const onclick = () => {
    Object.assign(listing, { byId: key === "id", reversed: sorted && !listing.reversed });
    if (key !== "id") set({ basis: key });
    fill();
  };
  const direction = (key === "id") === listing.reversed ? "descending" : "ascending";
  return h(
    tag,
    { "aria-sort": sorted && direction },
    h("button", { type: "button", "data-key": `sort ${key}`, onclick }, text),
  );
}

function valueCell(item, side, highest) {
  const { values, total } = current(side);
  const parts = shownHazards().map(({ hazard }) => [
    hazardValues(state.measure, hazard, side)[item] / highest,
    hazardColour(hazard),
  ]);
  const title = values[item] > 0 && `${percent(values[item] / total)} of the site`;
  return h(
    "td",
    { title, class: `number ${side} ${side === basis() ? "value" : "muted"}` },
    number(values[item]),
    bar(parts),
  );
}

function row(item, sides, highest) {
  const { ranks, colourOf } = current();
  const onclick = () => {
    highlight(null);
    selectItem(item);
  };
  return h(
    "tr",
    {
      "data-item": items.id[item],
      "aria-current": item === state.item && "true",
      onclick,
      ...pointsAt(item),
    },
    h("td.rank", null, ranks[item] ?? "–"),
    h(
      "td.who",
      { title: items.name[item] },
      h(
        "button",
        { type: "button", "data-key": `item ${item}` },
        swatch(colourOf(item)),
        items.id[item],
      ),
      h(
        "span.sub",
        null,
        items.name[item] === items.id[item] ? items.substance[item] : items.name[item],
      ),
    ),
    sides.map((side) => valueCell(item, side, highest)),
  );
}

function chooseCell(cell) {
  listing.cell = cell;
  fill();
}

function fill() {
  const { element, members } = state.view === "matrix" ? matrix(listing.cell, chooseCell) : {};
  const order = listed(members);
  const sides = canStart() ? ["suffers", "starts"] : ["suffers"];
  const highest = Math.max(
    ...sides.map((side) => current(side).values.reduce((most, v) => (v > most ? v : most), 0)),
  );
  const table = (some) => {
    const shown = order.includes(state.item) && !some.includes(state.item)
      ? [...some, state.item]
      : some;
    return h(
      "table.ranking",
      { "data-digits": String(itemCount).length },
      h(
        "thead",
        null,
        h(
          "tr",
          null,
          h("th.rank", null, "#"),
          heading("th", "id", "Item"),
          sides.map((side) => heading("th.number", side, side === "starts" ? "Starts" : "Suffers")),
        ),
      ),
      h(
        "tbody",
        null,
        shown.map((item) => row(item, sides, highest)),
      ),
    );
  };
  show(grid, element);
  show(list, longList("ranking", order, table, PAGE), !order.length && note("No item matches."));
}

export function rankingView() {
  const { total, scale } = current("suffers");
  const { label, unit } = measures.get(state.measure);
  fill();
  return [
    verdictBanner(),
    h(
      "div.headline",
      null,
      h("span.what", null, `${label}, whole site`),
      h(
        "span.figure",
        { id: "site-total" },
        number(total),
        !Number.isNaN(total) && h("small", null, ` ${unit}`),
      ),
      bandLine(SITE),
      h(
        "span.sub",
        null,
        `${hazardsText()} · ${count(itemCount, "item")}`,
        scale.unknown > 0 && `, ${scale.unknown} of them with no data`,
      ),
    ),
    h(
      "div.toolbar",
      null,
      search,
      segments("view", "View", [
        ["list", "List"],
        ["matrix", "Matrix"],
      ]),
    ),
    grid,
    list,
    canStart() &&
    note(
      "An item suffers its own releases and those that others cause. It starts its own, and all that they set off.",
    ),
    siteSpread(),
  ];
}
