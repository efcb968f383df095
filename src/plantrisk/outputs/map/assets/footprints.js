// The items, to scale, coloured by their risk.

import { OffscreenCanvas } from "browser";
import { ground, itemCount, items } from "data";
import { trace } from "plan";
import { current } from "risk";
import { ACCENT, CAN_KILL, CAN_KILL_EDGE, INK, NO_DATA, ZERO } from "scale";
import { state } from "state";

// Under this radius an item is drawn as a dot, so that none can vanish.
const leastRadiusPx = (view) => (itemCount > 2000 ? 1.2 : view.scale < 0.3 ? 2 : 3);
const TOUCH_PX = 10;
const PIPE_PX = 4;
const EDGE = "#4a5566";

const radiusPx = (item, view) => Math.max(items.radius_m[item] * view.scale, leastRadiusPx(view));

const outlineOf = (item, view) =>
  items.outline[item].length && items.radius_m[item] * view.scale > leastRadiusPx(view)
    ? items.outline[item]
    : null;

export const isPipe = (item) => items.route[item].length > 0;

/** [east, north] of the item's point that is nearest to another: on its route, or its centre. */
export function nearestPoint(item, east, north) {
  let [best, least] = [[items.x_m[item], items.y_m[item]], Infinity];
  for (const line of items.route[item]) {
    for (let i = 2; i < line.length; i += 2) {
      const [x, y] = [line[i - 2], line[i - 1]];
      const [dx, dy] = [line[i] - x, line[i + 1] - y];
      const along = ((east - x) * dx + (north - y) * dy) / (dx * dx + dy * dy || 1);
      const share = Math.min(Math.max(along, 0), 1);
      const point = [x + share * dx, y + share * dy];
      const away = Math.hypot(point[0] - east, point[1] - north);
      if (away < least) [best, least] = [point, away];
    }
  }
  return best;
}

/** A pipe's route, once for each [colour, width in pixels]. */
export function strokeRoute(pen, view, item, ...strokes) {
  pen.save();
  Object.assign(pen, { lineJoin: "round", lineCap: "round" });
  pen.beginPath();
  trace(pen, view, items.route[item]);
  for (const [strokeStyle, lineWidth] of strokes) {
    Object.assign(pen, { strokeStyle, lineWidth });
    pen.stroke();
  }
  pen.restore();
}

export function inSight(item, view) {
  const [x, y, r] = [view.x(items.x_m[item]), view.y(items.y_m[item]), radiusPx(item, view)];
  return x > -r && y > -r && x < view.width + r && y < view.height + r;
}

/** [left, top, right, bottom] in pixels. */
export function boxPx(item, view) {
  const [x, y, r] = [view.x(items.x_m[item]), view.y(items.y_m[item]), radiusPx(item, view)];
  const outline = outlineOf(item, view);
  if (!outline) return [x - r, y - r, x + r, y + r];
  const points = outline.flat();
  const xs = points.filter((_, i) => i % 2 === 0).map((east) => x + east * view.scale);
  const ys = points.filter((_, i) => i % 2 === 1).map((north) => y - north * view.scale);
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

/** Pixels from the item's centre to its far edge, along the unit vector (east, north). */
export function edgePx(item, view, east, north) {
  const outline = outlineOf(item, view);
  if (!outline) return radiusPx(item, view);
  let reach = 0;
  for (const ring of outline) {
    for (let i = 2; i < ring.length; i += 2) {
      const [x, y, dx, dy] = [
        ring[i - 2],
        ring[i - 1],
        ring[i] - ring[i - 2],
        ring[i + 1] - ring[i - 1],
      ];
      const cross = east * dy - north * dx;
      const along = (x * north - y * east) / cross;
      if (along >= 0 && along <= 1) reach = Math.max(reach, (x * dy - y * dx) / cross);
    }
  }
  return reach * view.scale;
}

/** The item under a pixel, or the nearest within reach of it; else null. */
export function itemAt(x, y, view, reachPx = TOUCH_PX) {
  let [best, bestGap] = [null, reachPx];
  for (let item = 0; item < itemCount; item++) {
    const [atEast, atNorth] = nearestPoint(item, view.east(x), view.north(y));
    const [east, north] = [x - view.x(atEast), view.y(atNorth) - y];
    const away = Math.hypot(east, north) || 1e-9;
    if (away > radiusPx(item, view) + TOUCH_PX) continue;
    const gap = away - edgePx(item, view, east / away || 1e-9, north / away);
    if (gap < bestGap) [best, bestGap] = [item, gap];
  }
  return best;
}

/** [west, south, east, north] of some items, or of the plant, in metres. */
export function extent(numbers) {
  if (!numbers) return ground.frame;
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const item of numbers) {
    const [x, y, r] = [items.x_m[item], items.y_m[item], items.radius_m[item]];
    box.splice(
      0,
      4,
      Math.min(box[0], x - r),
      Math.min(box[1], y - r),
      Math.max(box[2], x + r),
      Math.max(box[3], y + r),
    );
  }
  return box;
}

function traceItem(pen, view, item, marginPx = 0) {
  const outline = outlineOf(item, view);
  pen.beginPath();
  if (outline) trace(pen, view, outline, items.x_m[item], items.y_m[item]);
  else {
    pen.arc(
      view.x(items.x_m[item]),
      view.y(items.y_m[item]),
      radiusPx(item, view) + marginPx,
      0,
      2 * Math.PI,
    );
  }
}

function hatching(pen) {
  const tile = new OffscreenCanvas(6, 6).getContext("2d");
  tile.fillStyle = EDGE;
  for (let i = 0; i < 6; i++) tile.fillRect(i, 5 - i, 1, 1);
  return pen.createPattern(tile.canvas, "repeat");
}

// A dot has no room for an outline or for hatching.
const DOT_COLOURS = { [ZERO]: "#dfe3e8", [NO_DATA]: "#7c8694", [CAN_KILL]: "#a86bc0" };

/** Items outside the set `stressed`, if one is given, are drawn faint. */
export function paintFootprints(pen, view, stressed) {
  const { colourOf, order, partly } = current();
  const hatch = hatching(pen);
  const hatched = (item) => colourOf(item) === NO_DATA || partly(item);
  const edge = (item) => (colourOf(item) === CAN_KILL ? CAN_KILL_EDGE : EDGE);
  pen.lineJoin = "round";
  // From the bottom of the ranking up, so that the highest risk is never hidden. Pipes lie under.
  const upwards = order.toReversed();
  const pipePx = view.scale < 0.5 ? PIPE_PX / 2 : PIPE_PX;
  for (const item of upwards.filter(isPipe)) {
    if (stressed) pen.globalAlpha = stressed.has(item) ? 1 : 0.22;
    strokeRoute(pen, view, item, [edge(item), pipePx + 1.5], [colourOf(item), pipePx]);
    if (hatched(item)) strokeRoute(pen, view, item, [hatch, pipePx]);
  }
  for (const item of upwards) {
    if (isPipe(item) || !inSight(item, view)) continue;
    const colour = colourOf(item);
    const r = radiusPx(item, view);
    if (stressed) pen.globalAlpha = stressed.has(item) ? 1 : 0.22;
    if (r < 2) {
      pen.fillStyle = DOT_COLOURS[colour === ZERO && partly(item) ? NO_DATA : colour] ?? colour;
      pen.fillRect(view.x(items.x_m[item]) - r, view.y(items.y_m[item]) - r, 2 * r, 2 * r);
      continue;
    }
    traceItem(pen, view, item);
    for (const paint of hatched(item) ? [colour, hatch] : [colour]) {
      pen.fillStyle = paint;
      pen.fill("evenodd");
    }
    pen.strokeStyle = edge(item);
    pen.lineWidth = (r < 5 ? 0.6 : 1) * (colour === CAN_KILL ? 1.7 : 1);
    pen.stroke();
  }
}

export function ring(pen, view, item, colour = INK, width = 2) {
  if (isPipe(item)) {
    const own = [current().colourOf(item), PIPE_PX];
    return strokeRoute(pen, view, item, [colour, PIPE_PX + 2 * width], own);
  }
  traceItem(pen, view, item, 2.5);
  pen.lineJoin = "round";
  for (
    const [style, extra] of [
      ["#fff", 2],
      [colour, 0],
    ]
  ) {
    pen.strokeStyle = style;
    pen.lineWidth = width + extra;
    pen.stroke();
  }
}

export function paintSelection(pen, view) {
  if (state.item !== null && state.story === null) ring(pen, view, state.item, ACCENT, 2.5);
}
