// Risk to the environment: the verdict, where spills go, and what reaches each intake.

import { criteriaTable } from "criteria";
import { criteria } from "limits";
import { core, itemCount } from "data";
import { h } from "dom";
import { findingList, omissions } from "findings";
import { distance, mass, number, numberText, percent, plain, roundNumber } from "format";
import { frame } from "frames";
import { dataTable, hazardLabel, itemButton, lineKey, longList, note, section, sum } from "parts";
import { totals } from "risk";
import { set, state, watch } from "state";
import { rows } from "unpack";
import { HARM_COLOURS, harmColour, intakes, reaches } from "waters";

const MAJOR = "major_per_year";
const MEASURES = [MAJOR, "water_kg_per_year", "groundwater_kg_per_year", "soil_kg_per_year"];
const hours = (s) => (s < 3600 ? `${Math.round(s / 60)} min` : `${+(s / 3600).toFixed(1)} h`);
const stroke = (colour) => lineKey({ colour, width: 4 });

export function waterKey() {
  return (
    state.tab === "environment" &&
    reaches.length > 0 &&
    h(
      "div.keys",
      { id: "water-key" },
      h("span.heading", null, h("strong", null, "Water harmed"), ", per year"),
      HARM_COLOURS.map(([from, colour]) =>
        h("span.key", null, stroke(colour), h("span", null, from ? [">", roundNumber(from)] : ">0"))
      ),
      h("span.key", null, stroke(harmColour(0)), "Never"),
    )
  );
}

function verdictSection() {
  const own = criteria.filter((row) => row.measure === "environment");
  return section(
    "Major accidents to the environment",
    own.length > 0 && criteriaTable("environment criteria", own),
    findingList(omissions.filter(({ what }) => /spill|intake/.test(what))),
    note(
      own.length ? "" : "The study gives no soil, water table or waters, so there is no verdict. ",
      "These are screening models: they show which spills need a closer study.",
    ),
  );
}

function fateSection() {
  const fates = rows(core.fates);
  const all = sum(fates.map((row) => row.kg_per_year));
  return (
    all > 0 &&
    section(
      "Where the releases go",
      dataTable(
        "fates",
        ["Fate", "kg per year>", "Share>"],
        fates.map(({ fate, kg_per_year: kg }) => [plain(fate), number(kg), percent(kg / all)]),
      ),
    )
  );
}

function intakeRow(intake) {
  const spills = rows(core.intake_spills, (i) => core.intake_spills.intake_id[i] === intake.id);
  const where = spills.length
    ? `${distance(intake.distance_m)} away · first arrival after ${hours(intake.arrival_s)}`
    : "No spill reaches it";
  return h(
    "details.release",
    { open: intake === intakes[0] },
    h(
      "summary",
      null,
      h("span", null, intake.name, h("span.sub", null, where)),
      h("span.number.value", null, number(intake.over_drinking_per_year)),
    ),
    spills.length > 0 &&
      dataTable(
        "intake spills",
        ["Largest spills", "per year>", "Peak, mg/L>"],
        spills.map((spill) => [
          [
            itemButton(spill.item),
            ` ${hazardLabel(spill.hazard).toLowerCase()}, ${spill.release}`,
            h(
              "span.sub",
              null,
              `${mass(spill.mean_kg)} of ${spill.substance}${spill.floats ? ", with a slick" : ""}`,
            ),
          ],
          number(spill.per_year),
          [
            number(spill.peak_mg_l),
            h("span.sub", null, `limit ${numberText(spill.drinking_water_mg_l)}`),
          ],
        ]),
      ),
  );
}

function itemSection() {
  const columns = MEASURES.map((column) => totals(column));
  const spilt = (item) => sum(columns.slice(1).map((values) => values[item]));
  const order = [...Array(itemCount).keys()]
    .filter((item) => spilt(item) > 0)
    .sort((a, b) => columns[0][b] - columns[0][a] || spilt(b) - spilt(a));
  const table = (some) =>
    dataTable(
      "environment items",
      ["Item", "Major>", "Water, kg>", "Aquifer, kg>", "Soil, kg>"],
      some.map((item) => [itemButton(item), ...columns.map((values) => number(values[item]))]),
    );
  return section(
    ["By item", h("span.sub", null, "per year")],
    order.length ? longList("environment", order, table, 10) : note("No spill leaves its bund."),
  );
}

export function environmentView() {
  const whole = h("button.link", {
    type: "button",
    "data-key": "waters",
    onclick: () => frame("waters"),
  }, "fit on the map");
  return [
    verdictSection(),
    fateSection(),
    intakes.length > 0 &&
    section(
      ["Intakes", whole],
      h("div.releases", null, intakes.map(intakeRow)),
      note("Spills per year over the drinking-water limit. Those of one accident count apart."),
    ),
    itemSection(),
    state.without.length > 0 && note("Only the list by item follows the ticked hazards."),
  ];
}

/** This tab colours the items by major accidents, until it is left. */
export function startEnvironment() {
  let before = null;
  watch(["tab"], () => {
    if (state.tab === "environment") {
      before ??= state.measure;
      if (!MEASURES.includes(before)) set({ measure: MAJOR });
    } else if (before !== null) {
      if (state.measure === MAJOR) set({ measure: before });
      before = null;
    }
  });
}
