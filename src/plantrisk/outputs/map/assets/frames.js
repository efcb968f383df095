// How much ground the map shows. Each tab asks for what it is about.

import { contourSet, MAIN_POWER, powerOf } from "contours";
import { criteria } from "limits";
import { about, ground } from "data";
import { byId, h, show } from "dom";
import { fit, ringsExtent } from "plan";
import { receptors } from "receptors";
import { state } from "state";
import { placedIntakes, reaches } from "waters";

const AT_RISK_PER_YEAR = 1e-7;

/** The plant, the main contour and the people at risk, but not the far end of a long pipe. */
function surroundings() {
  const all = contourSet(true);
  const contour = all.find((c) => powerOf(c) === MAIN_POWER) ?? all[0];
  const judged = new Set(criteria.map((criterion) => criterion.receptor_id));
  const people = receptors
    .filter((r) => r.individual_risk_per_year >= AT_RISK_PER_YEAR || judged.has(r.id))
    .map((r) => [r.x_m, r.y_m]);
  const reach = Math.max(1.5 * about.reach_m, 200);
  return ringsExtent([ground.frame, ...(contour?.rings ?? []), ...people]).map((edge, i) =>
    i < 2 ? Math.max(edge, ground.frame[i] - reach) : Math.min(edge, ground.frame[i] + reach)
  );
}

/** The plant, the intakes and the river below the site. */
function waters() {
  const below = reaches.filter((reach) => reach.from_m === null || reach.to_m > 0);
  const points = placedIntakes.map((intake) => [intake.x_m, intake.y_m]);
  return ringsExtent([ground.frame, ...points, ...below.flatMap((reach) => reach.rings)]);
}

const FRAMES = { plant: () => ground.frame, surroundings, waters };
const OF_TAB = {
  summary: "surroundings",
  people: "surroundings",
  environment: "waters",
  ranking: "plant",
  improve: "plant",
  stories: "plant",
};
let framed;

export function frame(name) {
  fit(FRAMES[name](), { marginPx: name === "surroundings" ? 14 : 44 });
  framed = name;
}

/** Tabs that ask for the same frame leave the map where the user put it. */
export function frameForTab() {
  const name = OF_TAB[state.tab];
  if (name && name !== framed && state.story === null) frame(name);
}

export function leaveFrame() {
  framed = null;
}

export function startFrames() {
  const button = (name, text) =>
    h("button", { type: "button", "data-key": `frame ${name}`, onclick: () => frame(name) }, text);
  show(byId("frames"), button("plant", "Plant"), button("surroundings", "Surroundings"));
  frame(OF_TAB[state.tab] ?? "plant");
}
