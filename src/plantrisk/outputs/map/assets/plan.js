// The map. Leaflet pans and zooms; everything is painted on one canvas, which keeps a site of
// 20,000 items quick. Positions are metres, x east and y north.

import { document, L, requestAnimationFrame, ResizeObserver } from "browser";
import { byId, h } from "dom";

const sheet = byId("sheet");
const container = document.querySelector(".folium-map");
sheet.prepend(container);
container.setAttribute(
  "aria-label",
  "Map. Arrow keys pan, plus and minus zoom, and Enter reads the risk in the middle.",
);
container.setAttribute("role", "application");

export const map = globalThis[container.id];
map.options.wheelPxPerZoomLevel = 40;
map.setMinZoom(-9).setMaxZoom(6);

const canvas = container.appendChild(h("canvas.plan"));
const painters = [];
let waiting = false;

/** A window on the plan: `x` and `y` turn metres into pixels, at `scale` pixels each. */
export const viewOf = (width, height, middleEast, middleNorth, scale) => ({
  width,
  height,
  scale,
  x: (east) => (east - middleEast) * scale + width / 2,
  y: (north) => (middleNorth - north) * scale + height / 2,
  east: (x) => (x - width / 2) / scale + middleEast,
  north: (y) => middleNorth - (y - height / 2) / scale,
});

/** The part of the plan in sight. */
export function sight() {
  const [{ x, y }, { lng, lat }] = [map.getSize(), map.getCenter()];
  return viewOf(x, y, lng, lat, 2 ** map.getZoom());
}

/** Clears a canvas, and gives a pen that draws on it in the view's pixels. */
export function penFor(target, view) {
  const ratio = globalThis.devicePixelRatio;
  target.width = view.width * ratio;
  target.height = view.height * ratio;
  const pen = target.getContext("2d");
  pen.scale(ratio, ratio);
  return pen;
}

function paint() {
  waiting = false;
  const view = sight();
  const pen = penFor(canvas, view);
  for (const painter of painters) {
    pen.save();
    painter(pen, view);
    pen.restore();
  }
}

export function repaint() {
  if (!waiting) requestAnimationFrame(paint);
  waiting = true;
}

/** Each painter is called as `painter(pen, view)`, over those before it. */
export function paintWith(...more) {
  painters.push(...more);
  repaint();
}

/** Adds rings or lines of [x, y, x, y, ...] metres to the pen's path. */
export function trace(pen, view, rings, east = 0, north = 0) {
  for (const ring of rings) {
    pen.moveTo(view.x(east + ring[0]), view.y(north + ring[1]));
    for (let i = 2; i < ring.length; i += 2) {
      pen.lineTo(view.x(east + ring[i]), view.y(north + ring[i + 1]));
    }
    if (ring[0] === ring.at(-2) && ring[1] === ring.at(-1)) pen.closePath();
  }
}

/** Whether two boxes of [left, top, right, bottom] overlap. */
export const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

/** The boxes, in the map's pixels, of the cards and controls that lie over it. */
export function covered(except) {
  const frame = container.getBoundingClientRect();
  const elements = [...document.querySelectorAll(".over-map:not([hidden]), .leaflet-control")];
  return elements.filter((element) => element !== except).map((element) => {
    const { left, top, right, bottom } = element.getBoundingClientRect();
    return [left - frame.left, top - frame.top, right - frame.left, bottom - frame.top];
  });
}

/** [west, south, east, north] of some rings. */
export function ringsExtent(rings) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const ring of rings) {
    ring.forEach((value, i) => {
      box[i % 2] = Math.min(box[i % 2], value);
      box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], value);
    });
  }
  return box;
}

let fitted = null;

/** Show [west, south, east, north], clear of the stepper, and keep to it until the user moves. */
export function fit(box, { maxZoom = 3.5, marginPx = 44 } = {}) {
  const [west, south, east, north] = box;
  map.invalidateSize({ animate: false });
  const [note, frame] = [byId("map-note"), container].map((e) => e.getBoundingClientRect());
  const underNote = note.height && note.top < frame.bottom - 1 ? note.bottom - frame.top : 0;
  const margin = Math.min(marginPx, frame.width / 16);
  map.fitBounds([[south, west], [north, east]], {
    paddingTopLeft: [margin, margin + underNote],
    paddingBottomRight: [margin, margin],
    maxZoom,
    animate: false,
  });
  fitted = [box, { maxZoom, marginPx }];
}

/** Fit a box, unless it is in sight already, and large enough to see. */
export function reveal(box) {
  const view = sight();
  const [left, bottom, right, top] = [
    view.x(box[0]),
    view.y(box[1]),
    view.x(box[2]),
    view.y(box[3]),
  ];
  const hidden = covered().some((other) => overlap(other, [left, top, right, bottom]));
  const inside = left > 0 && top > 0 && right < view.width && bottom < view.height;
  if (!inside || hidden || Math.max(right - left, bottom - top) < 120) fit(box, { maxZoom: 2.5 });
}

L.control.zoom().addTo(map);
L.control.scale({ imperial: false, position: "bottomleft", maxWidth: 130 }).addTo(map);
map.invalidateSize({ animate: false });
map.on("move zoom resize", repaint);
map.on("movestart zoomstart", () => (fitted = null));
new ResizeObserver(() => {
  const kept = fitted;
  map.invalidateSize({ animate: false });
  if (kept) fit(...kept);
}).observe(sheet);
