// Risk to people: criteria, contours, the FN curve and receptors.

import { bandNote, receptorBand, receptorDrivers } from "bands";
import { contourLine, contours, contourScope, contourSet, powerOf } from "contours";
import { criteriaTable } from "criteria";
import { criteria } from "limits";
import { about, core, harmFirst } from "data";
import { h } from "dom";
import { verdictBanner } from "findings";
import { count, number, numberText, percent, plain, roundNumber } from "format";
import { leaveFrame } from "frames";
import { chart, dataTable, hazardLabel, itemButton, lineKey, longList, note, section } from "parts";
import { fit, ringsExtent } from "plan";
import { presentText, receptors } from "receptors";
import { set, state, watch } from "state";
import { rows } from "unpack";

function area(m2) {
  const [size, unit] = [[1e6, "km²"], [1e4, "ha"]].find(([size]) => m2 >= size) ?? [1, "m²"];
  return `${numberText(+(m2 / size).toPrecision(2))} ${unit}`;
}

export function fitContours() {
  const rings = contourSet(true).flatMap((contour) => contour.rings);
  if (rings.length) fit(ringsExtent(rings), { marginPx: 16 });
  leaveFrame();
}

export function contourSection() {
  const [withDomino, without] = [contourSet(true), contourSet(false)];
  const levels = [
    ...new Map([...withDomino, ...without].map((contour) => [powerOf(contour), contour])).values(),
  ];
  const inside = (list, level) => {
    const found = list.find((contour) => powerOf(contour) === powerOf(level));
    return found
      ? h("data", { value: found.area_m2 }, area(found.area_m2))
      : h("span.muted", null, "not reached");
  };
  const onclick = () => {
    if (state.contours === "none") set({ contours: "domino" });
    fitContours();
  };
  const whole = levels.length > 0 &&
    h("button.link", { type: "button", "data-key": "whole contours", onclick }, "fit on the map");
  return section(
    ["Individual risk", whole],
    levels.length > 0 &&
      dataTable(
        "contours",
        ["Area at or over, per year", "With domino>", "Without>"],
        levels
          .sort((a, b) => powerOf(b) - powerOf(a))
          .map((level) => [
            [
              lineKey(contourLine(level)),
              roundNumber(level.level_per_year),
            ],
            inside(withDomino, level),
            inside(without, level),
          ]),
      ),
    note(
      levels.length
        ? "The yearly chance of death for someone who is always there, outdoors."
        : "The modelled effects reach no contour. The findings name what has no model.",
      ` ${contourScope()}.`,
      contours.length > 0 && " Show one hazard only for its own contours.",
    ),
  );
}

function receptorRow(receptor) {
  const body = h("div");
  const fill = () => {
    const parts = rows(core.contributors, (i) => core.contributors.receptor_id[i] === receptor.id);
    body.replaceChildren(
      parts.length
        ? dataTable(
          "contributors",
          ["Item", "Main contributors", "Share>"],
          parts.map((part) => [
            itemButton(part.item),
            `${hazardLabel(part.hazard)}: ${
              plain(part.outcomes.replaceAll("+", " + ")).toLowerCase()
            }`,
            percent(part.share),
          ]),
        )
        : note("No modelled effect reaches it."),
      receptorDrivers(receptor.id) || "",
    );
  };
  return h(
    "details.release.receptor",
    { ontoggle: fill },
    h(
      "summary",
      null,
      h(
        "span",
        null,
        receptor.name,
        h("span.sub", null, presentText(receptor)),
      ),
      h(
        "span.number.value",
        null,
        number(receptor.individual_risk_per_year),
        receptorBand(receptor.id),
      ),
    ),
    body,
  );
}

export function peopleView() {
  if (!receptors.length) {
    return [
      verdictBanner(),
      contourSection(),
      h(
        "p.callout",
        null,
        "The study has no population table, so there is no FN curve, and expected deaths are unknown.",
      ),
    ];
  }
  const allHazards = state.without.length > 0 && note("Over all hazards, ticked or not.");
  return [
    verdictBanner(),
    criteria.length > 0 &&
    section(
      "Criteria",
      criteriaTable("criteria", criteria),
      note("Verdicts are on the mean. The chances come from the uncertainty of the frequencies."),
      allHazards,
    ),
    contourSection(),
    section(
      "Societal risk: the FN curve",
      about.fn_chart
        ? chart(
          about.fn_chart,
          "How often one accident kills N or more. A cascade is one accident.",
        )
        : note("No modelled accident kills anyone."),
    ),
    section(
      ["Individual risk at each receptor", h("span.sub", null, "per year")],
      longList(
        "receptors",
        receptors,
        (some) => h("div.releases", null, some.map(receptorRow)),
        12,
      ),
      about.receptor_count > receptors.length &&
        note(
          `The page holds the highest ${receptors.length.toLocaleString("en-GB")} of ${
            count(about.receptor_count, "receptor")
          }.`,
        ),
      allHazards,
      bandNote(),
    ),
  ];
}

/** The tabs about people turn the contours on, for as long as one of them is open. */
export function startPeople() {
  let borrowed = false;
  watch(["tab"], () => {
    if (["summary", "people"].includes(state.tab)) {
      borrowed ||= state.contours === "none" && !harmFirst;
      if (borrowed && state.contours === "none") set({ contours: "domino" });
    } else if (borrowed && state.tab !== "layers") {
      borrowed = false;
      set({ contours: "none" });
    }
  });
}
