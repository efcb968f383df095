// Which event may follow which, with the plant's frequencies.

import { core, hazardNamed } from "data";
import { h, svg } from "dom";
import { number, numberText, plain } from "format";
import { hazardsText } from "legend";
import { dataTable, groupBy, hazardDot, note, section, sum } from "parts";
import { shownHazards } from "state";
import { rows } from "unpack";

const [WIDTH, HEIGHT] = [124, 42];
const NODES = {
  hazard: [204, 23],
  mechanical_impact: [204, 126],
  fire: [64, 229],
  dispersion: [344, 229],
  structural_damage: [204, 332],
};
// Each step: its curve, where its figure goes, and the origin and ending of the releases it counts.
const STEPS = [
  ["hazard", "fire", "M142 23C50 23 36 90 36 206", [50, 84], "initiating", "fire"],
  ["hazard", "dispersion", "M266 23C358 23 372 90 372 206", [358, 84], "initiating", "dispersion"],
  ["hazard", "mechanical_impact", "M204 44V103", [204, 72], "fall"],
  ["mechanical_impact", "fire", "M172 147L102 206", [138, 176], "fall", "fire"],
  ["mechanical_impact", "dispersion", "M236 147L306 206", [270, 176], "fall", "dispersion"],
  ["fire", "structural_damage", "M36 250C36 320 70 332 140 332", [52, 303], "fire"],
  ["structural_damage", "fire", "M172 311L102 252", [140, 284], "fire", "fire"],
  ["structural_damage", "dispersion", "M236 311L306 252", [268, 284], "fire", "dispersion"],
].map(([cause, consequence, path, place, origin, ending]) => ({
  cause,
  consequence,
  path,
  place,
  origin,
  ending,
}));

const sequences = rows(core.sequences);
const endings = rows(core.endings);

const allows = (hazard, { cause, consequence }) =>
  sequences.some(
    (s) =>
      s.hazard === hazard &&
      s.cause === (cause === "hazard" ? hazard : cause) &&
      s.consequence === consequence,
  );

const frequency = (hazards, { origin, ending }) =>
  sum(
    endings
      .filter(
        (e) =>
          hazards.includes(e.hazard) &&
          (!origin || e.origin === origin) &&
          (!ending || e.consequence === ending),
      )
      .map((e) => e.frequency_per_year),
  );

function arrow(step, hazards) {
  const value = frequency(hazards, step);
  const [x, y] = step.place;
  return svg(
    "g",
    { "data-step": `${step.cause} ${step.consequence}`, "data-value": value },
    svg("path", { d: step.path, class: value ? "step" : "step never", "marker-end": "url(#head)" }),
    svg("rect", { x: x - 31, y: y - 9, width: 62, height: 18, fill: "#fff" }),
    svg("text", { x, y: y + 4 }, numberText(value)),
  );
}

function box(node, hazards) {
  const [x, y] = NODES[node];
  const counted = {
    hazard: { origin: "initiating" },
    mechanical_impact: { origin: "fall" },
    structural_damage: { origin: "fire" },
  }[node] ?? { ending: node };
  return svg(
    "g",
    { class: `node ${node}` },
    svg("rect", { x: x - WIDTH / 2, y: y - HEIGHT / 2, width: WIDTH, height: HEIGHT, rx: 7 }),
    svg(
      "text",
      { x, y: y - 3, "font-weight": 600 },
      node === "hazard" ? "Initiating release" : plain(node),
    ),
    svg("text", { x, y: y + 13 }, numberText(frequency(hazards, counted))),
  );
}

function diagram(hazards) {
  const steps = STEPS.filter((step) => hazards.some((hazard) => allows(hazard, step)));
  const nodes = new Set(steps.flatMap((step) => [step.cause, step.consequence]));
  const height = Math.max(...[...nodes].map((node) => NODES[node][1])) + HEIGHT / 2 + 2;
  return (
    steps.length > 0 &&
    svg(
      "svg",
      {
        class: "sequences",
        viewBox: `0 0 408 ${height}`,
        role: "img",
        "aria-label": "The steps that are listed in the tables below",
      },
      svg(
        "marker",
        {
          id: "head",
          viewBox: "0 0 8 8",
          refX: 7,
          refY: 4,
          markerWidth: 6,
          markerHeight: 6,
          orient: "auto",
        },
        svg("path", { d: "M0 0L8 4L0 8Z", fill: "#5d6878" }),
      ),
      steps.map((step) => arrow(step, hazards)),
      [...nodes].map((node) => box(node, hazards)),
    )
  );
}

function perHazard(hazards) {
  const columns = [STEPS[0], STEPS[1], STEPS[2], STEPS[5]];
  const cell = (hazard, step) =>
    allows(hazard, step)
      ? number(frequency([hazard], step))
      : h("span.muted", { title: "Not allowed" }, "–");
  return dataTable(
    "sequences",
    ["Hazard", "Own fire>", "Own dispersion>", "Struck>", "Ruined by fire>"],
    hazards.map((hazard) => [
      hazardNamed.get(hazard).label,
      ...columns.map((step) => cell(hazard, step)),
    ]),
  );
}

function inWords(hazards) {
  const listed = groupBy(
    sequences.filter((s) => hazards.includes(s.hazard)),
    (s) => s.hazard,
  );
  return h(
    "details.plain",
    null,
    h("summary", null, "Every possible sequence"),
    h(
      "ul",
      null,
      [...listed].map(([hazard, own]) =>
        own.map((s) => h("li", null, hazardDot(hazard), plain(s.sequence).replaceAll(" > ", " → ")))
      ),
    ),
  );
}

export function sequenceSection() {
  const hazards = shownHazards().map((hazard) => hazard.hazard);
  if (!hazards.length) return section("Possible sequences", note("No hazard with data is shown."));
  return section(
    "Possible sequences",
    note(
      `Releases per year over the whole site. ${hazardsText()}. A dashed step is allowed, but never happens here.`,
    ),
    diagram(hazards),
    perHazard(hazards),
    inWords(hazards),
  );
}
