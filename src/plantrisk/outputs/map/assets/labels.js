// Labels that never overlap. The highest risk is labelled first; zooming in makes room for more.

import { drawn } from "arrows";
import { document, getComputedStyle } from "browser";
import { items } from "data";
import { boxPx, edgePx, inSight, isPipe } from "footprints";
import { covered, overlap } from "plan";
import { current } from "risk";
import { INK } from "scale";
import { state } from "state";

const MOST_TRIED = 400;
// With more items than this in sight, no label could be told from its neighbour's.
const CROWD = 3000;
const HEIGHT_PX = 13;
const CELL_PX = 48;
const MOST_LETTERS = 28;

const FONT = getComputedStyle(document.body).fontFamily;

/** Boxes of [left, top, right, bottom], found through a grid of cells. */
class Boxes {
  #cells = new Map();

  *#keys([left, top, right, bottom]) {
    const cell = (px) => Math.floor(Math.min(Math.max(px, 0), 8000) / CELL_PX);
    for (let i = cell(left); i <= cell(right); i++) {
      for (let j = cell(top); j <= cell(bottom); j++) yield i * 1000 + j;
    }
  }

  add(box) {
    for (const key of this.#keys(box)) {
      if (!this.#cells.has(key)) this.#cells.set(key, []);
      this.#cells.get(key).push(box);
    }
  }

  meets(box, except) {
    const overlaps = (other) => other !== except && overlap(other, box);
    for (const key of this.#keys(box)) if (this.#cells.get(key)?.some(overlaps)) return true;
    return false;
  }
}

const offers = [];

const shortened = (text) =>
  [...text].length > MOST_LETTERS ? `${[...text].slice(0, MOST_LETTERS - 1).join("")}…` : text;

/**
 * Ask for a label: on a line, at the first of some [x, y] `points` that is free; or else `beside` a
 * box. It may be `filled` with its colour, and have a second line, `sub`. The lowest `rank` is first.
 */
export const offerLabel = (text, colour, { rank = 9, ...options }) =>
  offers.push({ text: shortened(text), colour, rank, ...options });

const marks = [];

/** No label of this frame may cover the box. */
export const keepClear = (box) => marks.push(box);

/** Places for a label on some lines: the middles of their edges in sight, from the top down. */
export function pointsAlong(rings, view, leastPx = 110) {
  const points = [];
  for (const ring of rings) {
    const [xs, ys] = [
      ring.filter((_, i) => i % 2 === 0).map(view.x),
      ring.filter((_, i) => i % 2).map(view.y),
    ];
    // A label would hide a small ring.
    if (xs.every((x, i) => Math.hypot(x - xs[0], ys[i] - ys[0]) < leastPx)) continue;
    for (let i = 1; i < xs.length; i++) {
      points.push([(xs[i - 1] + xs[i]) / 2, (ys[i - 1] + ys[i]) / 2]);
    }
  }
  return points
    .filter(([x, y]) => x > 20 && x < view.width - 20 && y > 10 && y < view.height)
    .sort((a, b) => a[1] - b[1]);
}

/** The labels of the last frame, as {text, box}. */
export const placed = [];

function writeLabel(pen, text, [left, top, right, bottom], colour = INK, halo = "#ffffffe6") {
  const [x, y] = [(left + right) / 2, (top + bottom) / 2 + 0.5];
  Object.assign(pen, {
    textAlign: "center",
    textBaseline: "middle",
    lineJoin: "round",
    lineWidth: 3,
  });
  if (halo) {
    pen.strokeStyle = halo;
    pen.strokeText(text, x, y);
  }
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}

const centred = (x, y, width, height = HEIGHT_PX) => [
  x - width / 2,
  y - height / 2,
  x + width / 2,
  y + height / 2,
];

function placesAround([left, top, right, bottom], width, height = HEIGHT_PX, gap = 2) {
  const [x, y] = [(left + right) / 2, (top + bottom) / 2];
  const [dx, dy] = [(right - left + width) / 2 + gap, (bottom - top + height) / 2 + gap];
  const steps = [
    [0, 1],
    [0, -1],
    [1, 0],
    [-1, 0],
    [1, 1],
    [-1, 1],
    [1, -1],
    [-1, -1],
  ];
  return steps.map(([i, j]) => centred(x + i * (j ? dx - 4 : dx), y + j * dy, width, height));
}

function fitsInside(item, view, width) {
  const corner = Math.hypot(width / 2, HEIGHT_PX / 2);
  const [east, north] = [width / 2 / corner, HEIGHT_PX / 2 / corner];
  return [
    [1, 1],
    [1, -1],
    [-1, 1],
    [-1, -1],
  ].every(([i, j]) => edgePx(item, view, i * east, j * north) >= corner);
}

/** Dots along the arrows, for labels to keep off where they can. */
function arrowBoxes(view) {
  const boxes = new Boxes();
  for (const { source, target } of drawn.arrows.slice(0, 400)) {
    const [x, y] = [view.x(items.x_m[source]), view.y(items.y_m[source])];
    const [dx, dy] = [view.x(items.x_m[target]) - x, view.y(items.y_m[target]) - y];
    const steps = Math.min(Math.ceil(Math.hypot(dx, dy) / 8), 60);
    for (let i = 0; i <= steps; i++) {
      const [px, py] = [x + (dx * i) / steps, y + (dy * i) / steps];
      boxes.add([px - 2, py - 2, px + 2, py + 2]);
    }
  }
  return boxes;
}

/** What is taken of a view: by `labels`, and by the `shapes` of the items in sight. */
function space(view, stressed) {
  let seen = Array.from(current().order).filter((item) => inSight(item, view));
  if (seen.length > CROWD) seen = seen.filter((item) => item === state.item || stressed?.has(item));
  const [labels, shapes] = [new Boxes(), new Boxes()];
  const boxes = new Map(seen.map((item) => [item, boxPx(item, view)]));
  boxes.forEach((box) => shapes.add(box));
  const free = (box) =>
    box[0] >= 0 && box[1] >= 0 && box[2] <= view.width && box[3] <= view.height &&
    !labels.meets(box);
  return { seen, labels, shapes, boxes, free, arrows: new Boxes(), stressed };
}

/** Writes the ids that fit, and returns them as {text, box}. */
export function labelItems(pen, view, sizePx, room = space(view)) {
  const { values, scale, partly } = current();
  const { seen, labels, shapes, boxes, free, arrows, stressed } = room;
  const written = [];
  const write = (text, box, ...style) => {
    writeLabel(pen, text, box, ...style);
    labels.add(box);
    written.push({ text, box });
  };
  pen.font = `600 ${sizePx}px ${FONT}`;
  const first = [...(stressed ?? []), state.item].filter((item) => boxes.has(item));
  for (const item of new Set([...first, ...seen.slice(0, MOST_TRIED)])) {
    const text = shortened(items.id[item]);
    const faint = stressed && !stressed.has(item);
    pen.globalAlpha = faint ? 0.45 : 1;
    const width = pen.measureText(text).width + 4;
    const inside = centred(view.x(items.x_m[item]), view.y(items.y_m[item]), width);
    if (fitsInside(item, view, width) && free(inside)) {
      if (Number.isNaN(values[item]) || partly(item)) write(text, inside);
      else write(text, inside, scale.classOf(values[item])?.dark && !faint ? "#fff" : INK, null);
      continue;
    }
    // Only the corners are clear of a pipe, whether it runs across or up.
    const open = placesAround(boxes.get(item), width + 6 * isPipe(item))
      .slice(isPipe(item) ? 4 : 0)
      .filter(free);
    // A label that is as near to another item would be taken for that one's.
    const clear = open.filter(
      ([l, t, r, b]) => !shapes.meets([l - 3, t - 4, r + 3, b + 4], boxes.get(item)),
    );
    const box = clear.find((b) => !arrows.meets(b)) ?? clear[0] ?? (item === state.item && open[0]);
    if (box) write(text, box);
  }
  pen.globalAlpha = 1;
  return written;
}

const middle = ([left, top, right, bottom]) => [(left + right) / 2, (top + bottom) / 2];

/** Black or white, whichever reads better on a colour. */
function inkOn(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return 0.299 * red + 0.587 * green + 0.114 * blue > 140 ? INK : "#fff";
}

function placeOffer(pen, { text, colour, points, beside, filled, sub }, { free, shapes, labels }) {
  const fonts = [`${filled || beside ? 600 : 400} ${filled ? 13 : 12}px ${FONT}`, `11px ${FONT}`];
  const lines = sub ? [text, sub] : [text];
  const widths = lines.map((line, i) =>
    Object.assign(pen, { font: fonts[i] }).measureText(line).width
  );
  const [width, height] = [Math.max(...widths) + 10, HEIGHT_PX * lines.length + 5];
  const places = beside
    ? [2, 16, 34].flatMap((gap) => placesAround(beside, width, height, gap))
    : points.map(([x, y]) => centred(x, y, width, height));
  const open = places.filter((place) => free(place) && !shapes.meets(place));
  // A level that stands next to a name would be read as that place's own.
  const apart = ([l, t, r, b]) => !labels.meets([l - 24, t - 8, r + 24, b + 8]);
  const box = (!beside && open.find(apart)) || open[0];
  if (!box) return;
  const [x, y] = middle(box);
  if (beside) {
    const [fromX, fromY] = middle(beside);
    const start = (beside[2] - beside[0]) / 2 / Math.hypot(x - fromX, y - fromY);
    pen.beginPath();
    pen.moveTo(fromX + (x - fromX) * start, fromY + (y - fromY) * start);
    pen.lineTo(x, y);
    Object.assign(pen, { strokeStyle: colour, lineWidth: 1 }).stroke();
  }
  pen.beginPath();
  pen.roundRect(box[0], box[1], width, height, filled ? 9 : 4);
  Object.assign(pen, { fillStyle: filled ? colour : "#fff" }).fill();
  if (beside && !filled) Object.assign(pen, { strokeStyle: `${colour}66` }).stroke();
  lines.forEach((line, i) => {
    pen.font = fonts[i];
    const at = centred(x, y + (i - (lines.length - 1) / 2) * HEIGHT_PX, width);
    writeLabel(pen, line, at, filled ? inkOn(colour) : i ? "#4a5566" : colour, null);
  });
  labels.add(box);
  placed.push({ text, box });
}

export function paintLabels(pen, view, stressed, withItems) {
  const room = { ...space(view, stressed), arrows: arrowBoxes(view) };
  [...covered(), ...marks.splice(0)].forEach((box) => room.labels.add(box));
  placed.splice(0, Infinity, ...(withItems ? labelItems(pen, view, 11, room) : []));
  for (const offer of offers.splice(0).sort((a, b) => a.rank - b.rank)) {
    placeOffer(pen, offer, room);
  }
}
