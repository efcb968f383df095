// The map of a change: each item coloured by how its risk moved.

import { L } from "browser";
import { byId, h, show } from "dom";
import { count, number, numberText } from "format";
import { fit, labelWith, legend, map, readData, renderer, start, swatch, table } from "frame";
import { ACCENT, INK, NO_DATA } from "scale";

const MOST_ROWS = 200;
const data = readData("change");

// ColorBrewer's RdBu, by the ratio of after to before.
const CLASSES = [
  ["#2166ac", "Halved or better", (ratio) => ratio <= 0.5],
  ["#67a9cf", "Down over 10%", (ratio) => ratio < 0.9],
  ["#d1e5f0", "Down a little", (ratio) => ratio < 1],
  ["#ffffff", "No change", (ratio) => ratio === 1],
  ["#fddbc7", "Up a little", (ratio) => ratio <= 1.1],
  ["#ef8a62", "Up over 10%", (ratio) => ratio < 2],
  ["#b2182b", "Doubled or worse", () => true],
];

function colour([before, after]) {
  if (before === null || after === null) return NO_DATA;
  return CLASSES.find(([, , holds]) => holds(before === after ? 1 : after / before))[0];
}

function change([before, after]) {
  if (before === null || after === null) return "unknown";
  if (Math.abs(after - before) <= 1e-9 * before) return "none";
  if (before === 0) return "from 0";
  if (after === 0) return "to 0";
  if (after >= 10 * before) return `×${numberText(after / before)}`;
  if (after <= before / 1000) return `÷${numberText(before / after)}`;
  return `${after > before ? "+" : "−"}${numberText((100 * Math.abs(after - before)) / before)}%`;
}

const figures = (move) => [number(move[0]), number(move[1]), change(move)];
const ranks = (
  { ranks: [before, after] },
) => (before === after ? `${after}` : `${before ?? "new"} → ${after ?? "gone"}`);
const everyMeasure = (moves) =>
  table(
    ["Measure", "Before", "After", "Change"],
    data.measures.map((
      { label, unit },
      i,
    ) => [[label, " ", h("span.hint", null, unit)], ...figures(moves[i])]),
  );

let measure = 0;
let selected = null;

function select(item) {
  selected = item;
  draw(measure);
  byId("panel").scrollTop = 0;
  map.panInside(item.centre, { padding: [60, 60] });
}

for (const item of data.items) {
  const dashArray = item.ranks.includes(null) ? "4 3" : null;
  item.shape = L.polygon(item.rings, { renderer, fillOpacity: 1, dashArray, smoothFactor: 0.1 })
    .addTo(map);
  item.shape.on("click", () => select(item));
  const bounds = item.shape.getBounds();
  item.centre = bounds.getCenter();
  item.foot = L.latLng(bounds.getSouth(), item.centre.lng);
}

function details(item) {
  return h(
    "div",
    { id: "selected" },
    h("h2", null, item.id, item.name !== item.id && `: ${item.name}`),
    h(
      "p.hint",
      null,
      `Rank ${ranks(item)}.`,
      item.noise && " Its change in domino releases is within two standard errors of the sampling.",
    ),
    everyMeasure(item.moves),
  );
}

function draw(chosen) {
  measure = chosen;
  for (const item of data.items) {
    const picked = item === selected;
    const fillColor = colour(item.moves[measure]);
    // A pipe is too thin to show its fill.
    const [edge, weight] = item.pipe && item.moves[measure][0] !== item.moves[measure][1]
      ? [fillColor, 4]
      : [INK, 1];
    item.shape.setStyle({ fillColor, color: picked ? ACCENT : edge, weight: picked ? 3 : weight });
  }
  const { label } = data.measures[measure];
  legend(
    `Change in ${label.toLowerCase()}`,
    [...CLASSES, [NO_DATA, "Unknown"]],
    h("p.hint", null, "A dashed item is in only one of the runs."),
  );

  const size = (item) => Math.abs(item.moves[measure][1] - item.moves[measure][0]);
  const moved = data.items
    .filter((item) =>
      item.moves[measure][0] !== item.moves[measure][1] || item.ranks[0] !== item.ranks[1]
    )
    .sort((a, b) => size(b) - size(a));
  const rows = moved.slice(0, MOST_ROWS).map((item) => [
    [
      swatch(colour(item.moves[measure])),
      h("button", { type: "button", "data-key": item.id, onclick: () => select(item) }, item.id),
    ],
    ranks(item),
    ...figures(item.moves[measure]),
  ]);
  show(
    byId("panel"),
    selected && details(selected),
    h("h2", null, "Whole site"),
    h("div", { id: "verdict" }, data.verdicts.map((line) => h("p", null, line))),
    h(
      "div",
      { id: "totals" },
      everyMeasure(data.totals.map(({ before, after }) => [before, after])),
    ),
    h("h2", null, "Inputs"),
    data.causes.length
      ? h("ul", null, data.causes.map((cause) => h("li", null, cause)))
      : h("p", null, "The inputs, settings and version are the same."),
    h("h2", null, `${label} or rank moved for ${count(moved.length, "item")}`),
    rows.length > 0 &&
      h("div", { id: "moved" }, table(["Item", "Rank", "Before", "After", "Change"], rows)),
    moved.length > MOST_ROWS &&
      h("p.hint", null, `These are the ${MOST_ROWS} largest. Click any other on the map.`),
  );
}

const run = ({ study, run_id }) => `${study}, run ${run_id}`;
// Open on a measure that moved, or the map would look as if nothing had.
const movedIn = data.measures.filter((_, i) =>
  data.items.some(({ moves }) => moves[i][0] !== moves[i][1])
).map((m) => m.column);
const first = movedIn[0];
map.setMinZoom(-9).setMaxZoom(6);
start(
  `${data.after.study}: what changed`,
  `Before: ${run(data.before)}. After: ${run(data.after)}.`,
  data.measures,
  draw,
  first,
);
fit(data.frame, 3.5);
labelWith(function* () {
  for (const item of data.items) {
    const { x, y } = map.latLngToContainerPoint(item.foot);
    yield { text: item.id, x, y: y + 2 };
  }
});
