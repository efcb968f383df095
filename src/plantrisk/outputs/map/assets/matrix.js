// Frequency against severity: each item in the cell of its two decades.

import { items, measures } from "data";
import { h } from "dom";
import { count, decadeText } from "format";
import { groupBy, note } from "parts";
import { totals } from "risk";
import { decadeOf, rampStep } from "scale";
import { state } from "state";

const [LEAST_DECADES, MOST_DECADES] = [4, 7];

// For each measure of harm: the frequency that it is a mean over, and its name for one event.
const AXES = {
  risk_value: ["total_per_year", "Threshold quantities in the mean release"],
  contamination_kg_per_year: ["total_per_year", "Contamination in the mean release, kg"],
  burnt_kg_per_year: ["fire_per_year", "Mass in the mean fire, kg"],
  deaths_per_year: ["total_per_year", "Deaths in the mean release"],
  lethal_area_m2_per_year: ["total_per_year", "Lethal area of the mean release, m²"],
};
// A frequency has no severity of its own, so it borrows the nearest.
const harmColumn = () =>
  state.measure in AXES
    ? state.measure
    : state.measure === "fire_per_year"
    ? "burnt_kg_per_year"
    : "contamination_kg_per_year";

/** The decades of an axis, lowest first. The lowest also takes whatever lies under it. */
function decades(powers) {
  const [least, most] = [Math.min, Math.max].map((pick) => powers.reduce((a, b) => pick(a, b)));
  const high = most + Math.max(0, Math.floor((LEAST_DECADES - (most - least + 1)) / 2));
  const low = Math.min(Math.max(least, high - MOST_DECADES + 1), high - LEAST_DECADES + 1);
  return {
    low,
    open: powers.some((power) => power < low),
    all: Array.from({ length: high - low + 1 }, (_, i) => low + i),
  };
}

/** The matrix, and the items of its `chosen` cell (null if it has no such cell). */
export function matrix(chosen, choose) {
  const [frequencyColumn, severityName] = AXES[harmColumn()];
  const [harm, frequency] = [totals(harmColumn()), totals(frequencyColumn)];
  const placed = [...harm.keys()]
    .filter((item) => harm[item] > 0 && frequency[item] > 0)
    .map((item) => ({
      item,
      row: decadeOf(frequency[item]),
      column: decadeOf(harm[item] / frequency[item]),
    }));
  if (!placed.length) {
    return { element: note("No item has both a frequency and a severity here."), members: null };
  }

  const [rows, columns] = [decades(placed.map((p) => p.row)), decades(placed.map((p) => p.column))];
  const cells = groupBy(
    placed,
    (p) => `${Math.max(p.row, rows.low)} ${Math.max(p.column, columns.low)}`,
  );
  const edge = (axis, power) =>
    axis.open && power === axis.low ? `<${decadeText(power + 1)}` : decadeText(power);
  const cell = (row, column) => {
    const key = `${row} ${column}`;
    const members = cells.get(key)?.map((p) => p.item) ?? [];
    const { colour, dark } = rampStep(
      (row - rows.low + column - columns.low) / (rows.all.length + columns.all.length - 2),
    );
    if (!members.length) return h("td", { style: { background: `${colour}26` } });
    const ids = members.slice(0, 8).map((item) => items.id[item]);
    const brief = members.length <= 2 && ids.join(" ").length <= 9
      ? ids.join(" ")
      : count(members.length, "item");
    return h(
      "td",
      { style: { background: colour, color: dark ? "#fff" : null } },
      h(
        "button",
        {
          type: "button",
          "data-key": `cell ${key}`,
          "aria-pressed": String(key === chosen),
          class: members.includes(state.item) && "selected",
          title: ids.join(", ") + (members.length > ids.length ? ", …" : ""),
          onclick: () => choose(key === chosen ? null : key),
        },
        brief,
      ),
    );
  };
  const left = harm.length - placed.length;
  const element = h(
    "figure.matrix",
    null,
    h("span.sub", null, `↑ ${measures.get(frequencyColumn).label} per year`),
    h(
      "table",
      null,
      h(
        "tbody",
        null,
        rows.all.toReversed().map((row) =>
          h(
            "tr",
            null,
            h("th", { scope: "row" }, edge(rows, row)),
            columns.all.map((column) => cell(row, column)),
          )
        ),
      ),
      h(
        "tfoot",
        null,
        h(
          "tr",
          null,
          h("th"),
          columns.all.map((column) => h("th", { scope: "col" }, edge(columns, column))),
        ),
      ),
    ),
    h("span.sub.number", null, `${severityName} →`),
    note(
      "Each cell runs from its labels to ten times more; select one to list its items. Colour rises with the product, and is no judgement of what is tolerable.",
      left > 0 && ` Not shown, for zero or no data: ${count(left, "item")}.`,
    ),
  );
  return {
    element,
    members: cells.has(chosen) ? new Set(cells.get(chosen).map((p) => p.item)) : null,
  };
}
