// Rivers, lakes and intakes on the map. The environment tab colours them by how often they are harmed.

import { core } from "data";
import { offerLabel, pointsAlong } from "labels";
import { trace } from "plan";
import { layerOn, state } from "state";
import { rows } from "unpack";

const CLEAN = "#9cc3e0";
const INK = "#1d5f8a";
// Purples, apart from the items' reds and the water's blue; darker is more often.
export const HARM_COLOURS = [
  [1e-3, "#49006a"],
  [1e-4, "#8c2d8f"],
  [1e-5, "#c86bb4"],
  [0, "#e5b3d8"],
];

export const reaches = rows(core.reaches);
export const intakes = rows(core.intakes);
export const placedIntakes = intakes.filter((intake) => intake.x_m !== null);
export const harmColour = (perYear) => HARM_COLOURS.find(([from]) => perYear > from)?.[1] ?? CLEAN;

export function paintWaters(pen, view) {
  if (!layerOn("waters")) return;
  const inFocus = state.tab === "environment";
  const named = new Map();
  Object.assign(pen, { lineJoin: "round", lineCap: "round" });
  for (const { name, rings, is_area: isArea, harmed_per_year: perYear } of reaches) {
    const colour = inFocus ? harmColour(perYear) : CLEAN;
    Object.assign(pen, {
      strokeStyle: colour,
      fillStyle: `${colour}55`,
      lineWidth: isArea ? 1 : 5,
    });
    pen.beginPath();
    trace(pen, view, rings);
    if (isArea) pen.fill("evenodd");
    pen.stroke();
    named.set(name, [...(named.get(name) ?? []), ...rings]);
  }
  Object.assign(pen, { strokeStyle: INK, fillStyle: "#fff", lineWidth: 2.5 });
  for (const { name, x_m: east, y_m: north } of placedIntakes) {
    const [x, y] = [view.x(east), view.y(north)];
    pen.beginPath();
    pen.arc(x, y, 5.5, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
    offerLabel(name, INK, { beside: [x - 7, y - 7, x + 7, y + 7] });
  }
  for (const [name, rings] of named) offerLabel(name, INK, { points: pointsAlong(rings, view) });
}
