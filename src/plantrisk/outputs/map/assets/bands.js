// How sure a figure is: its band, and the inputs behind that. Bands are of all hazards together.

import { about, core, measures } from "data";
import { h } from "dom";
import { number } from "format";
import { dataTable, note, section } from "parts";
import { state } from "state";
import { rows } from "unpack";

export const SITE = -1;
const INDIVIDUAL = "individual_risk_per_year";
let rowOf;

function bandOf(measure, item, receptor = null) {
  const { bands } = core;
  rowOf ??= new Map(
    bands.measure.map((name, i) => [`${name} ${bands.item[i]} ${bands.receptor_id[i] ?? ""}`, i]),
  );
  const row = rowOf.get(`${measure} ${item} ${receptor ?? ""}`);
  return row === undefined ? null : [bands.p05[row], bands.p95[row]];
}

const range = ([low, high]) => [number(low), " to ", number(high)];
const shownBand = (item) => !state.without.length && bandOf(state.measure, item);

/** Samples cannot show that anything is certain or impossible. */
const chanceText = (p) => (p < 0.01 ? "<1%" : p > 0.99 ? ">99%" : `${Math.round(100 * p)}%`);

/** Under the headline figure of the site or an item. */
export function bandLine(item) {
  const band = shownBand(item);
  return band && h("span.sub.band", { title: about.band_scope }, "90% band: ", range(band));
}

export function receptorBand(id, lead) {
  const band = bandOf(INDIVIDUAL, SITE, id);
  return band && h("span.sub.band", { title: about.band_scope }, lead, range(band));
}

export function chanceMissed(name, measure, verdict) {
  const [row] = rows(core.criteria_chances).filter((c) => c.name === name && c.measure === measure);
  if (!row) return null;
  const scope = verdict === "incomplete" ? " by what is assessed" : "";
  const text = `${chanceText(row.chance_missed)} likely to be missed${scope}`;
  return h("span.sub.band", { title: about.band_scope }, text);
}

function driverTable(test) {
  const drivers = rows(core.drivers, test);
  return (
    drivers.length > 0 &&
    dataTable(
      "drivers",
      [
        drivers[0].measure === INDIVIDUAL
          ? "Behind the spread"
          : `Behind the spread of ${measures.get(drivers[0].measure).label.toLowerCase()}`,
        "Error factor>",
        "Share>",
      ],
      drivers.map((d) => [
        d.input,
        [
          d.assumed > 0 && h("span.muted", null, "assumed "),
          String(+d.error_factor.toPrecision(3)),
        ],
        chanceText(d.share),
      ]),
    )
  );
}

export const receptorDrivers = (id) => driverTable((i) => core.drivers.receptor_id[i] === id);

export const bandNote = () => core.bands.measure.length > 0 && note(about.band_scope);

export function siteSpread() {
  const { item, measure } = core.drivers;
  return (
    shownBand(SITE) &&
    section(
      "What data to get next",
      driverTable((i) => item[i] === SITE && measure[i] === state.measure),
      bandNote(),
    )
  );
}

export function itemBands(item) {
  const lines = about.measures
    .filter(({ column }) => bandOf(column, item))
    .map(({ column, label, unit }) => [
      [label, h("span.muted", null, `, ${unit}`)],
      ...bandOf(column, item).map((value) => number(value)),
    ]);
  const chance = core.rank_chances.chance_top_five[core.rank_chances.item.indexOf(item)];
  return (
    lines.length > 0 &&
    section(
      ["How sure", h("span.sub", null, "all hazards")],
      dataTable("bands", ["It suffers", "5th>", "95th>"], lines),
      note(
        `The chance that it is among the top five of the study's ranking is ${chanceText(chance)}.`,
      ),
      driverTable((i) => core.drivers.item[i] === item),
      bandNote(),
    )
  );
}
