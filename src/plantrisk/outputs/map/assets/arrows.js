// Domino links as arrows: the selected item's, or else an overview of the site.

import { items, links } from "data";
import { edgePx, inSight, nearestPoint } from "footprints";
import { insetShown } from "inset";
import { groupBy } from "parts";
import { state } from "state";
import { liveVectors, vectors } from "vectors";

// More than this in sight is a tangle, and slow: the legend then asks the user to zoom in.
const MOST_ARROWS = 2500;
const LEAST_LENGTH_PX = 16;
// Arrows between the same two items lie this far apart.
const LANE_PX = 7;

let latest = {};

/** The rows of `links` that the present choices ask for. */
export function chosenLinks() {
  if (state.links === "none" || state.story !== null) return [];
  const live = liveVectors();
  const key = JSON.stringify([state.links, state.item, live]);
  if (latest.key === key) return latest.chosen;
  const chosen = [];
  latest = { key, chosen };
  links.source.forEach((source, row) => {
    const wanted = state.item === null
      ? state.links === "all" || links.near[row]
      : source === state.item || links.target[row] === state.item;
    if (wanted && live.includes(links.vector[row])) chosen.push(row);
  });
  return chosen;
}

/**
 * One arrow from edge to edge, `shift` pixels to its right. `forth` and `back` are the sizes of
 * its heads, from 0 (none) to 1, or more for stress.
 */
export function drawArrow(
  pen,
  view,
  { source, target, colour, forth, back = 0, dash, shift = 0 },
) {
  const start = nearestPoint(source, items.x_m[target], items.y_m[target]);
  const end = nearestPoint(target, ...start);
  const [east, north] = [end[0] - start[0], end[1] - start[1]];
  const apart = Math.hypot(east, north);
  if (!apart) return;
  const [ux, uy] = [east / apart, north / apart];
  let from = edgePx(source, view, ux, uy) + 2;
  let to = apart * view.scale - edgePx(target, view, -ux, -uy) - 2;
  // Between items that nearly touch, the arrow reaches over their edges.
  const lacking = Math.max(0, (forth && back ? 14 : 9) - (to - from)) / 2;
  [from, to] = [from - lacking, to + lacking];

  pen.save();
  pen.translate(view.x(start[0]), view.y(start[1]));
  pen.rotate(Math.atan2(-uy, ux));
  pen.translate(0, shift);
  pen.strokeStyle = pen.fillStyle = colour;
  const head = (size) => size && Math.min(5 + 3 * size, (to - from) / (back ? 2.6 : 1.5));
  pen.lineWidth = 0.7 + 1.1 * Math.max(forth, back);
  pen.setLineDash(dash);
  pen.beginPath();
  pen.moveTo(from + head(back), 0);
  pen.lineTo(to - head(forth), 0);
  pen.stroke();
  pen.beginPath();
  for (
    const [tip, length] of [
      [to, -head(forth)],
      [from, head(back)],
    ]
  ) {
    pen.moveTo(tip, 0);
    pen.lineTo(tip + length, length * 0.45);
    pen.lineTo(tip + length, -length * 0.45);
  }
  pen.fill();
  pen.restore();
}

/** Opposite links share one arrow, and those of different vectors lie side by side. */
function merged(rows) {
  const arrows = new Map();
  for (const row of rows) {
    const [vector, source, target] = [links.vector[row], links.source[row], links.target[row]];
    const opposite = arrows.get(`${vector} ${target} ${source}`);
    const size = Math.max(links.probability[row], 0.01);
    if (opposite) opposite.back = size;
    else arrows.set(`${vector} ${source} ${target}`, { vector, source, target, forth: size });
  }
  const pairOf = ({ source, target }) => `${Math.min(source, target)} ${Math.max(source, target)}`;
  for (const lanes of groupBy(arrows.values(), pairOf).values()) {
    lanes.sort((a, b) => a.vector.localeCompare(b.vector)).forEach((arrow, lane) => {
      const { colour, dash } = vectors.get(arrow.vector);
      const shift = (lane - (lanes.length - 1) / 2) * LANE_PX *
        (arrow.source < arrow.target ? 1 : -1);
      Object.assign(arrow, { colour, dash, shift });
    });
  }
  return [...arrows.values()];
}

/** The arrows of the last frame, and whether some in sight were too small or many to draw. */
export const drawn = { arrows: [], thinned: false, crowded: false };

export function paintArrows(pen, view) {
  const seen = chosenLinks().filter(
    (row) => inSight(links.source[row], view) || inSight(links.target[row], view),
  );
  const legible = seen.filter((row) => {
    const [a, b] = [links.source[row], links.target[row]];
    const [east, north] = [items.x_m[a] - items.x_m[b], items.y_m[a] - items.y_m[b]];
    return east * east + north * north >= (LEAST_LENGTH_PX / view.scale) ** 2;
  });
  // A few long arrows alone would pass for the important ones.
  const stray = insetShown() || (state.item === null && legible.length < seen.length / 2);
  drawn.crowded = !stray && legible.length > MOST_ARROWS;
  drawn.arrows = stray || legible.length > MOST_ARROWS ? [] : merged(legible);
  drawn.thinned = legible.length > MOST_ARROWS || legible.length < seen.length;
  pen.globalAlpha = state.item === null ? 0.8 : 0.65;
  for (const arrow of drawn.arrows) drawArrow(pen, view, arrow);
}
