// What lies under the items: a faint grid, the plot plan, bunds and the fence.

import { ground } from "data";
import { h } from "dom";
import { offerLabel, pointsAlong } from "labels";
import { repaint, trace } from "plan";
import { layerOn } from "state";

export const { fence, bunds, plot_plan: plotPlan } = ground;
const FENCE = "#5d6878";
const BUND = "#b9c0ca";

const picture = plotPlan && h("img", { src: plotPlan.image, onload: repaint });

/** Faint lines at round distances, which give the eye a sense of size and of movement. */
export function paintGrid(pen, view) {
  const decade = 10 ** Math.floor(Math.log10(50 / view.scale));
  const step = [1, 2, 5, 10].map((n) => n * decade).find((m) => m * view.scale >= 50);
  pen.fillStyle = "#1c26330a";
  for (let east = Math.ceil(view.east(0) / step) * step; view.x(east) < view.width; east += step) {
    pen.fillRect(Math.round(view.x(east)), 0, 1, view.height);
  }
  for (
    let north = Math.floor(view.north(0) / step) * step;
    view.y(north) < view.height;
    north -= step
  ) {
    pen.fillRect(0, Math.round(view.y(north)), view.width, 1);
  }
}

/** An image by its top left, top right and bottom left corners, each [east, north]. */
export function drawImage(pen, view, image, corners, overlapPx = 0) {
  const [[x, y], [rightX, rightY], [downX, downY]] = corners.map(([e, n]) => [
    view.x(e),
    view.y(n),
  ]);
  const size = 1 + overlapPx / Math.hypot(rightX - x, rightY - y);
  pen.save();
  pen.transform(rightX - x, rightY - y, downX - x, downY - y, x, y);
  pen.drawImage(image, 0, 0, size, size);
  pen.restore();
}

export function paintPlotPlan(pen, view) {
  if (!picture?.naturalWidth || !layerOn("plot_plan")) return;
  pen.globalAlpha = 0.7;
  pen.imageSmoothingQuality = "high";
  drawImage(pen, view, picture, plotPlan.corners);
}

export function paintBoundaries(pen, view) {
  if (layerOn("bunds")) {
    Object.assign(pen, { strokeStyle: BUND, fillStyle: "#1c26330a", lineWidth: 1 });
    for (const { rings } of bunds) {
      pen.beginPath();
      trace(pen, view, rings);
      pen.fill("evenodd");
      pen.stroke();
    }
  }
  if (layerOn("fence")) {
    Object.assign(pen, { strokeStyle: FENCE, lineWidth: 1.3 });
    pen.setLineDash([10, 3, 2, 3]);
    for (const { name, rings } of fence) {
      pen.beginPath();
      trace(pen, view, rings);
      pen.stroke();
      if (name) offerLabel(name, FENCE, { points: pointsAlong(rings, view, 260) });
    }
  }
}
