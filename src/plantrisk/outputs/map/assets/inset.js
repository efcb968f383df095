// The plant enlarged in a corner, while the map is so wide that its items cannot be told apart.

import { itemCount } from "data";
import { byId, h, show } from "dom";
import { extent, isPipe, itemAt, paintFootprints, paintSelection } from "footprints";
import { frame } from "frames";
import { labelItems } from "labels";
import { covered, overlap, penFor, ringsExtent, viewOf } from "plan";
import { receptors } from "receptors";
import { selectItem, state } from "state";

const LEAST_GAIN = 1.8;
const MARGIN_PX = 12;
const LEAST_LABELLED_PX = 220;

const box = byId("inset");
const canvas = h("canvas");
let plant, own, drawnFor;

export const insetShown = () => !box.hidden;

/** As large as its share of the map allows, in the plant's own proportions. */
function insetView(view) {
  const [west, south, east, north] = plant;
  const scale = Math.min(
    (Math.min(0.4 * view.width, 380) - 2 * MARGIN_PX) / (east - west),
    (0.27 * view.height - 2 * MARGIN_PX) / (north - south),
  );
  const size = (metres) => Math.round(Math.max(metres * scale + 2 * MARGIN_PX, 60));
  return viewOf(
    size(east - west),
    size(north - south),
    (west + east) / 2,
    (south + north) / 2,
    scale,
  );
}

/** Of the corners, the one where it hides fewest people and no control. */
function chooseCorner(view) {
  const [width, height] = [own.width + 12, own.height + 32];
  const controls = covered(box);
  const people = receptors.map(({ x_m: east, y_m: north, rings }) => {
    const [w, s, e, n] = ringsExtent([[east, north], ...rings]);
    return [view.x(w) - 20, view.y(n) - 20, view.x(e) + 20, view.y(s) + 20];
  });
  const corners = {
    "top right": [view.width - width, 0, view.width, height],
    "bottom right": [view.width - width, view.height - height, view.width, view.height],
    "bottom left": [0, view.height - height - 30, width, view.height - 30],
  };
  const cost = (name) =>
    controls.some((other) => overlap(other, corners[name]))
      ? Infinity
      : people.filter((other) => overlap(other, corners[name])).length;
  return Object.keys(corners).reduce((best, name) => (cost(name) < cost(best) ? name : best));
}

export function paintInset(pen, view) {
  const [wasHidden, scaleBefore] = [box.hidden, own?.scale];
  own = insetView(view);
  box.hidden = own.scale < LEAST_GAIN * view.scale || state.story !== null;
  if (box.hidden) return;
  // Not at every move, or it would hop about under the hand.
  if (wasHidden || own.scale !== scaleBefore) box.dataset.corner = chooseCorner(view);
  const [left, top] = [view.x(plant[0]) - 5, view.y(plant[3]) - 5];
  const [right, bottom] = [view.x(plant[2]) + 5, view.y(plant[1]) + 5];
  Object.assign(pen, { strokeStyle: "#5d6878", fillStyle: "#ffffffb3", lineWidth: 1 });
  pen.fillRect(left, top, right - left, bottom - top);
  pen.strokeRect(left, top, right - left, bottom - top);

  const key = JSON.stringify([own.scale, state.item, state.measure, state.basis, state.without]);
  if (key === drawnFor) return;
  drawnFor = key;
  Object.assign(canvas.style, { width: `${own.width}px`, height: `${own.height}px` });
  const small = penFor(canvas, own);
  paintFootprints(small, own);
  paintSelection(small, own);
  if (own.width > LEAST_LABELLED_PX) labelItems(small, own, 10);
}

export function startInset() {
  const all = [...Array(itemCount).keys()];
  const standing = all.filter((item) => !isPipe(item));
  plant = extent(standing.length ? standing : undefined);
  show(box, h("span.sub", null, "The plant, enlarged"), canvas);
  box.addEventListener("click", ({ target, offsetX, offsetY }) => {
    const item = target === canvas ? itemAt(offsetX, offsetY, own) : null;
    if (item === null) frame("plant");
    else selectItem(item);
  });
}
