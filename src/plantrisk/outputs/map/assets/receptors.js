// The people on the map. A ring marks those whose risk is over a limit that applies to them.

import { Path2D } from "browser";
import { limitsOver } from "limits";
import { about, core } from "data";
import { count, numberText } from "format";
import { keepClear, offerLabel } from "labels";
import { trace } from "plan";
import { MISSED } from "scale";
import { layerOn } from "state";
import { rows } from "unpack";

const COLOUR = about.people_colour;
// Those at the highest risk have a figure and a name; the rest are dots.
const MOST_NAMED = 40;
const RADIUS_PX = 8;
const PERSON = new Path2D("M2-2.6a2 2 0 1 1-4 0a2 2 0 1 1 4 0M-3.8 4.4a3.8 4 0 0 1 7.6 0z");

export const receptors = rows(core.receptors).map((receptor) => ({
  ...receptor,
  over: limitsOver(receptor.individual_risk_per_year, receptor.workers).length > 0,
}));

export const presentText = ({ workers, people_day: day, people_night: night }) =>
  `${workers ? "Workers" : "Public"} · ${numberText(day)} by day, ${numberText(night)} at night`;

const headCount = ({ workers, people_day: day, people_night: night }) =>
  count(Math.ceil(Math.max(day, night)), ...(workers ? ["worker"] : ["person", "people"]));

/** The receptor whose mark is within `reachPx` of a pixel, the nearest first. */
export function receptorAt(x, y, view, reachPx = RADIUS_PX + 3) {
  let best;
  for (const receptor of layerOn("receptors") ? receptors : []) {
    const away = Math.hypot(view.x(receptor.x_m) - x, view.y(receptor.y_m) - y);
    if (away < reachPx) [best, reachPx] = [receptor, away];
  }
  return best;
}

function paintMark(pen, x, y, radius, over) {
  const discs = [[radius + (over ? 3.5 : 1), over ? MISSED : "#fff"], [radius + 1, "#fff"], [
    radius,
    COLOUR,
  ]];
  for (const [size, colour] of radius < RADIUS_PX ? [[radius + 1, discs[0][1]], discs[2]] : discs) {
    pen.fillStyle = colour;
    pen.beginPath();
    pen.arc(x, y, size, 0, 2 * Math.PI);
    pen.fill();
  }
  if (radius < RADIUS_PX) return;
  pen.translate(x, y);
  pen.fillStyle = "#fff";
  pen.fill(PERSON);
  pen.translate(-x, -y);
}

export function paintReceptors(pen, view) {
  if (!layerOn("receptors")) return;
  Object.assign(pen, { strokeStyle: `${COLOUR}99`, fillStyle: `${COLOUR}1c`, lineWidth: 1 });
  for (const { rings } of receptors.filter(({ rings }) => rings.length)) {
    pen.beginPath();
    trace(pen, view, rings);
    pen.fill("evenodd");
    pen.stroke();
  }
  const marks = receptors
    .map((receptor, place) => ({
      receptor,
      place,
      x: view.x(receptor.x_m),
      y: view.y(receptor.y_m),
    }))
    .filter(({ x, y }) => x > 0 && y > 0 && x < view.width && y < view.height);
  for (const { receptor, place, x, y } of marks.toReversed()) {
    paintMark(pen, x, y, place < MOST_NAMED ? RADIUS_PX : 2.5, receptor.over);
  }
  for (const { receptor, x, y } of marks.filter(({ place }) => place < MOST_NAMED)) {
    const box = [x - 11, y - 11, x + 11, y + 11];
    keepClear(box);
    offerLabel(receptor.name, COLOUR, {
      beside: box,
      sub: view.width > 500 && headCount(receptor),
      rank: 0,
    });
  }
}
