// The hazards themselves: what may follow each, and its curves.

import { about } from "data";
import { chart, section } from "parts";
import { sequenceSection } from "sequences";
import { shownHazards } from "state";

export function hazardsView() {
  return [
    sequenceSection(),
    shownHazards().map(({ hazard }) =>
      about.curve_charts
        .filter((entry) => entry.hazard === hazard)
        .map((entry) => section(entry.title, chart(entry.svg)))
    ),
  ];
}
