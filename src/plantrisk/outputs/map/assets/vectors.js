// The ways in which a loss spreads. The run names them, and each takes the next style.

import { about } from "data";
import { plain } from "format";
import { state } from "state";

const STYLES = [
  { colour: "#3a4656", dash: [] },
  { colour: "#0b8a8f", dash: [4, 3] },
  { colour: "#8a6d1f", dash: [1.5, 2.5] },
  { colour: "#aa4499", dash: [7, 2, 1.5, 2] },
  { colour: "#332288", dash: [9, 3] },
];

export const vectors = new Map(
  about.vectors.map(({ name, hazards }, place) => [
    name,
    { name, hazards, label: plain(name), ...STYLES[place % STYLES.length] },
  ]),
);

/** The names of those through which a shown hazard acts. */
export const liveVectors = () =>
  about.vectors
    .filter(({ hazards }) => hazards.some((hazard) => !state.without.includes(hazard)))
    .map(({ name }) => name);
