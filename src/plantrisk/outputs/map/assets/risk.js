// Each item's risk in the chosen measure and hazards. NaN is "no data".

import { about, core, HARM_TO_PEOPLE, hazards, itemCount, items, measures } from "data";
import { CAN_KILL, logScale } from "scale";
import { basis, shownHazards, state } from "state";

const byHazard = new Map();

/** One hazard's values of a measure, by item. */
export function hazardValues(column, hazard, side = "suffers") {
  const key = `${side} ${column}`;
  if (!byHazard.has(key)) {
    const arrays = new Map(hazards.map((h) => [h.hazard, new Float64Array(itemCount).fill(NaN)]));
    const { item, hazard: name, [column]: values } = core[side];
    values.forEach((value, row) => (arrays.get(name[row])[item[row]] = value ?? NaN));
    byHazard.set(key, arrays);
  }
  return byHazard.get(key).get(hazard);
}

function itemsByHazard(pairs) {
  const sets = new Map(hazards.map(({ hazard }) => [hazard, new Set()]));
  pairs.item.forEach((item, row) => sets.get(pairs.hazard[row])?.add(item));
  return sets;
}
const [missing, unignited] = [core.missing, core.unignited].map(itemsByHazard);
const FROM_FIRE = [...HARM_TO_PEOPLE, "fire_per_year", "burnt_kg_per_year"];

/** Whether the hazard's table leaves the item out, so that its own releases are unknown. */
export const isMissing = (item, hazard) => missing.get(hazard)?.has(item) ?? false;

/** Whether a 0 is unknown: for that reason, or since what the hazard releases is never ignited. */
export const isUnknown = (item, hazard, column) =>
  isMissing(item, hazard) || (FROM_FIRE.includes(column) && !!unignited.get(hazard)?.has(item));

const blocked = new Set(core.blocked.item);
const unrated = new Set(core.blocked.item.filter((_, row) => core.blocked.unrated[row]));

/** A measure summed over the shown hazards, by item. Zero plus "no data" is "no data". */
export function totals(column, side = "suffers") {
  const shown = shownHazards();
  const sums = new Float64Array(itemCount);
  const unknown = new Uint8Array(itemCount).fill(!shown.length);
  for (const { hazard } of shown) {
    const values = hazardValues(column, hazard, side);
    for (let i = 0; i < itemCount; i++) {
      if (Number.isNaN(values[i])) unknown[i] = 1;
      else sums[i] += values[i];
    }
  }
  const unseen = (i) => shown.every(({ hazard }) => isUnknown(i, hazard, column));
  const open = HARM_TO_PEOPLE.includes(column) ? blocked : unrated;
  return sums.map((sum, i) => (!sum && (unknown[i] || open.has(i) || unseen(i)) ? NaN : sum));
}

/** The sum of what is known; NaN if nothing is. */
export function sumKnown(values) {
  let sum = NaN;
  for (const value of values) if (!Number.isNaN(value)) sum = (sum || 0) + value;
  return sum;
}

/** Item numbers from the highest value down, with "no data" last. */
function descending(values) {
  const key = values.map((value) => (Number.isNaN(value) ? -1 : value));
  return new Uint32Array(key.length).map((_, i) => i).sort((a, b) => key[b] - key[a] || a - b);
}

function ranked(values, side) {
  if (state.measure === about.rank_by.find((c) => measures.has(c)) && !state.without.length) {
    const ranks = side === "starts" ? items.started_rank : items.rank;
    return { order: descending(Float64Array.from(ranks, (rank) => 1 / (rank ?? Infinity))), ranks };
  }
  const order = descending(values);
  const ranks = new Array(itemCount).fill(null);
  order.forEach((item, place) => {
    const tied = place > 0 && values[item] === values[order[place - 1]];
    if (!Number.isNaN(values[item])) ranks[item] = tied ? ranks[order[place - 1]] : place + 1;
  });
  return { order, ranks };
}

const latest = {};

/** Whether an item can kill, by its own releases or through those that it sets off. */
function killers() {
  const sums = HARM_TO_PEOPLE.filter((column) => measures.has(column)).flatMap((column) => [
    totals(column),
    ...(core.starts[column].length ? [totals(column, "starts")] : []),
  ]);
  return (item) => sums.some((values) => values[item] > 0);
}

/**
 * The chosen measure as the map shows it. An item at zero that can kill is not white, nor one whose
 * harm is not assessed. `partly` is for a figure that leaves some out, and `marks` has what is used.
 */
export function current(side = basis()) {
  const key = JSON.stringify([state.measure, state.without]);
  if (latest[side]?.key !== key) {
    const values = totals(state.measure, side);
    const scale = logScale(values);
    const kills = scale.zeros > 0 && killers();
    const colours = Array.from(
      values,
      (value, item) => value === 0 && kills(item) ? CAN_KILL : scale.colour(value),
    );
    const partly = (item) =>
      blocked.has(item) &&
      (values[item] === 0 || values[item] > 0 && HARM_TO_PEOPLE.includes(state.measure));
    const marks = new Set(colours);
    if (values.some((_, item) => partly(item))) marks.add("partly");
    // Sorting is the slow part, and only the side that the map shows is ever listed.
    let ranking;
    latest[side] = {
      key,
      values,
      total: sumKnown(values),
      scale,
      colourOf: (item) => colours[item],
      partly,
      marks,
      get order() {
        return (ranking ??= ranked(values, side)).order;
      },
      get ranks() {
        return (ranking ??= ranked(values, side)).ranks;
      },
    };
  }
  return latest[side];
}
