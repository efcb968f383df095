// What to fix first: the site risk that each change would remove.

import { core, measures } from "data";
import { h } from "dom";
import { number, percent, plain } from "format";
import { hazardsText } from "legend";
import {
  bar,
  groupBy,
  hazardColour,
  itemButton,
  longList,
  note,
  section,
  segments,
  sum,
} from "parts";
import { highlight } from "pointer";
import { probeReceptor } from "probe";
import { receptors } from "receptors";
import { sumKnown, totals } from "risk";
import { state } from "state";
import { rows } from "unpack";

// For each measure that changes are weighed in: its button, and the columns of what is removed.
const WEIGHED = {
  risk_value: ["Toxic risk", "risk_value_removed", "risk_value_error"],
  fire_per_year: ["Fires", "fire_removed_per_year", "fire_error_per_year"],
  deaths_per_year: ["Deaths", "deaths_removed_per_year", "deaths_error_per_year"],
  lethal_area_m2_per_year: [
    "Lethal area",
    "lethal_area_removed_m2_per_year",
    "lethal_area_error_m2_per_year",
  ],
};
const MOST_ITEMS = 12;
const columns = [...measures.keys()].filter((column) => column in WEIGHED);
const improvements = rows(core.improvements);
const [bestSet] = rows(core.improvement_set);
const parts = groupBy(rows(core.improvement_hazards), (row) => row.improvement_id);

/** The run weighs changes in the measure that it ranks by too, but not hazard by hazard. */
const rankedIn = (column) => !state.without.length && improvements[0]?.measure === column;

function weighedColumn() {
  if (columns.includes(state.measure) || rankedIn(state.measure)) return state.measure;
  const pollutes = /^(contamination|dispersion|major|water|groundwater|soil)_/.test(state.measure);
  return pollutes ? "risk_value" : "fire_per_year";
}

/** What a change removes of one measure under the shown hazards. Negative is added risk. */
function effect(change, column) {
  const [, removedColumn, errorColumn] = WEIGHED[column] ??
    [null, "measure_removed", "measure_error"];
  const site = siteTotal(column);
  const shown = (parts.get(change.improvement_id) ?? []).filter(
    (row) => !state.without.includes(row.hazard),
  );
  const own = state.without.length ? shown : [change];
  const removed = Number.isNaN(site) ? NaN : sum(own.map((row) => row[removedColumn] ?? NaN));
  return {
    removed,
    error: Math.hypot(...own.map((row) => row[errorColumn] ?? 0)),
    share: removed && removed / site,
    bars: shown.length && column in WEIGHED
      ? shown.map((row) => [row[removedColumn] / site, hazardColour(row.hazard)])
      : [[removed / site, "#3a4656"]],
  };
}

const siteTotals = new Map();

function siteTotal(column) {
  const key = JSON.stringify([column, state.without]);
  if (!siteTotals.has(key)) siteTotals.set(key, sumKnown(totals(column)));
  return siteTotals.get(key);
}

function shareText({ removed, share }) {
  if (Number.isNaN(removed)) return "unknown";
  if (!removed) return "unchanged";
  return Number.isFinite(share)
    ? `${removed > 0 ? "down" : "up"} ${percent(Math.abs(share))}`
    : "up";
}

function mainFigure(main) {
  const errorShare = main.error * main.share / main.removed;
  return h(
    "span.number",
    null,
    h("strong", { class: main.removed < 0 && "worse" }, shareText(main)),
    errorShare >= 0.001 &&
      h(
        "span.sub",
        { title: "One standard error, in percentage points" },
        `± ${+(100 * errorShare).toPrecision(1)}`,
      ),
    bar(main.bars),
    h("span.sub.value", null, number(main.removed)),
  );
}

function otherFigures(change, column) {
  const others = columns.filter((other) => other !== column).map((other) => {
    const own = effect(change, other);
    return h(
      "span",
      { class: own.removed < 0 && "worse" },
      `${WEIGHED[other][0]} ${shareText(own)}`,
    );
  });
  const raised = (change.raises ?? []).filter((name) => !columns.includes(name)).map((name) =>
    h("span.worse", null, `${measures.get(name)?.label ?? plain(name)} up`)
  );
  return h("span.sub.others", null, others, raised);
}

/** A change opens on its edit and on what it touches: one item, several, or a building. */
function changeRow(change, column) {
  const members = change.improvement_ids?.map((id) =>
    improvements.find((c) => c.improvement_id === id)
  );
  const all = members ?? [change];
  const changed = [...new Set(all.flatMap((own) => own.items))];
  const buildings = receptors.filter(({ id }) => all.some((own) => own.receptor_id === id));
  const [point, leave] = [() => highlight(...changed), () => highlight(null)];
  return h(
    "li",
    { "data-improvement": change.improvement_id },
    h(
      "details",
      null,
      h(
        "summary",
        { onmouseenter: point, onfocusin: point, onmouseleave: leave, onfocusout: leave },
        h("span", null, change.description, otherFigures(change, column)),
        mainFigure(effect(change, column)),
      ),
      all.map(({ edit }) => edit && h("p.edit", null, edit)),
      h(
        "p.touched",
        null,
        changed.slice(0, MOST_ITEMS).map(itemButton),
        changed.length > MOST_ITEMS && `and ${changed.length - MOST_ITEMS} more`,
        buildings.map((building) =>
          h(
            "button.link",
            { type: "button", onclick: () => probeReceptor(building) },
            building.name,
          )
        ),
      ),
    ),
  );
}

const changeList = (changes, column) =>
  h("ol.improvements", null, changes.map((change) => changeRow(change, column)));

function weighed(candidates, column) {
  const removed = new Map(candidates.map((change) => [change, effect(change, column).removed]));
  const key = (change) => (Number.isNaN(removed.get(change)) ? 0 : removed.get(change));
  return candidates
    .filter((change) => removed.get(change) || columns.some((c) => effect(change, c).removed))
    .sort((a, b) => key(b) - key(a));
}

function improvementList(key, candidates, first) {
  const column = weighedColumn();
  const list = weighed(candidates, column);
  return list.length > 0 && longList(key, list, (some) => changeList(some, column), first);
}

const ofTheSite = () => `${measures.get(weighedColumn()).label} of the site`;

/** The set is weighed over all hazards only. */
const setList = () => bestSet && !state.without.length && changeList([bestSet], weighedColumn());

export function bestImprovement() {
  const column = weighedColumn();
  const best = weighed(improvements, column).slice(0, 1).filter((c) =>
    effect(c, column).removed > 0
  );
  return best.length > 0 &&
    [
      h("span.sub", null, ofTheSite()),
      changeList(best, column),
      setList() && [note("The best set, together:"), setList()],
    ];
}

export function itemImprovements(item) {
  const own = improvements.filter((change) => change.items.includes(item));
  const list = improvementList(`improvements ${item}`, own, 3);
  return list && section(["What would help", h("span.sub", null, ofTheSite())], list);
}

export function improveView() {
  const column = weighedColumn();
  const { label, unit } = measures.get(column);
  return [
    section(
      "What to fix first",
      segments("measure", "Weigh changes by", columns.map((c) => [c, WEIGHED[c][0]]), column),
      note(
        `${label} that a change would take off the whole site, as a share and ${unit}. ${hazardsText()}.`,
      ),
    ),
    setList() && h("div", { id: "best-set" }, section("The best set, weighed together", setList())),
    section(
      "Each change alone",
      improvementList("improvements", improvements, 12) ||
        note("No change that was tried removes any risk under these hazards."),
      note(
        "Savings do not add up. Only promising changes are tried, chosen over all hazards. Cost is not counted, and stopping fires can rightly raise contamination.",
      ),
    ),
  ];
}
