// Contours of individual risk on the map.

import { about, core, hazards } from "data";
import { decadeText } from "format";
import { offerLabel, pointsAlong } from "labels";
import { ringsExtent, trace } from "plan";
import { shownHazards, state } from "state";
import { rows } from "unpack";

// The level that land-use planning turns on. Those under it are dashed.
export const MAIN_POWER = -6;
// Each contour tints what it encloses, so the ground darkens towards the plant.
const TINT = "#e8833a14";

export const contours = rows(core.contours);
export const powerOf = (contour) => Math.round(Math.log10(contour.level_per_year));

export function contourLine(contour) {
  const power = powerOf(contour);
  return {
    colour: about.contour_colours[power],
    width: power === MAIN_POWER ? 3 : power > MAIN_POWER ? 2 : 1.5,
    dash: power >= MAIN_POWER ? [] : power === MAIN_POWER - 1 ? [7, 3] : [3, 3],
  };
}

/** Contours do not add up, so there is a set for each hazard alone and one for all together. */
function contourHazard() {
  const shown = shownHazards();
  return shown.length === 1 && hazards.length > 1 ? shown[0] : null;
}

export function contourScope() {
  const partial = state.without.length > 0 ? ", ticked or not" : "";
  return contourHazard() ? `${contourHazard().label} only` : `All hazards with data${partial}`;
}

export const contourSet = (domino) =>
  contours.filter(
    (contour) => contour.hazard === (contourHazard()?.hazard ?? null) && contour.domino === domino,
  );

/** An item's zones, an accident and the river each have the map to themselves. */
export const chosenContours = () =>
  state.contours === "none" || state.tab === "environment" || state.story !== null ||
    (state.tab === "item" && !state.hide.includes("zones"))
    ? []
    : contourSet(state.contours !== "own");

/** From 1 down to 0 as a contour outgrows the view, which its tint would only dull. */
function tintShare(contour, view) {
  const [west, south, east, north] = contour.box ??= ringsExtent(contour.rings);
  const views = Math.min(east - west, north - south) * view.scale /
    Math.max(view.width, view.height);
  return Math.max(0, Math.min(1, 2 - views));
}

export function paintContours(pen, view) {
  Object.assign(pen, { lineJoin: "round", fillStyle: TINT });
  let [around, anyLine] = [null, false];
  for (const contour of chosenContours().toReversed()) {
    const { colour, width, dash } = contourLine(contour);
    const [power, text] = [powerOf(contour), decadeText(powerOf(contour))];
    pen.beginPath();
    trace(pen, view, contour.rings);
    pen.globalAlpha = power >= MAIN_POWER ? tintShare(contour, view) : 0;
    pen.fill("evenodd");
    pen.setLineDash(dash);
    Object.assign(pen, { globalAlpha: 1, strokeStyle: colour, lineWidth: width }).stroke();
    const points = pointsAlong(contour.rings, view, 40);
    offerLabel(text, colour, { points, filled: true, rank: power === MAIN_POWER ? 1 : 2 });
    const inside = [0, 1].every((i) =>
      [0, 1].every((j) => pen.isPointInPath(i * pen.canvas.width, j * pen.canvas.height, "evenodd"))
    );
    if (inside) around = { text, colour };
    anyLine ||= points.length > 0;
  }
  if (around && !anyLine) {
    const points = [[view.width - 92, 20], [view.width / 2, view.height - 60]];
    offerLabel(`Inside the ${around.text} contour`, around.colour, {
      points,
      filled: true,
      rank: 0,
    });
  }
}
