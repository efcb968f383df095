// Effect zones: how far one outcome of the selected item can reach.

import { harmFirst, items } from "data";
import { detail } from "detail";
import { h } from "dom";
import { isPipe, nearestPoint, strokeRoute } from "footprints";
import { distance, numberText, percent, plain } from "format";
import { leaveFrame } from "frames";
import { offerLabel } from "labels";
import { choice, dataTable, groupBy, note, section, sum } from "parts";
import { fit, sight } from "plan";
import { receptors } from "receptors";
import { layerOn, state, watch } from "state";
import { releaseWords } from "why";

const QUANTITIES = {
  heat_kw_m2: { name: "Heat", colour: "#c2410c", level: (z) => `${numberText(z.threshold)} kW/m²` },
  overpressure_kpa: {
    name: "Overpressure",
    colour: "#6d28d9",
    level: (z) => `${numberText(z.threshold)} kPa`,
  },
  toxic_mg_m3: {
    name: "Toxic",
    colour: "#15803d",
    level: (z) => z.criterion ?? `${numberText(z.threshold)} mg/m³`,
  },
  fragment_share: {
    name: "Fragments",
    colour: "#475569",
    level: (z) => `${percent(1 - z.threshold)} of pieces`,
  },
  lfl: {
    name: "Flammable cloud",
    colour: "#a16207",
    level: (z) => (z.threshold === 1 ? "LFL" : `${percent(z.threshold)} of LFL`),
  },
};

const MOST_NAMED = 3;

const quantityOf = ({ quantity }) =>
  QUANTITIES[quantity] ??
    { name: plain(quantity), colour: "#475569", level: (z) => numberText(z.threshold) };

/** The outcomes that have zones: the most lethal first, or else the most frequent. */
function outcomes() {
  const total = (outcome, column) =>
    sum(
      detail("branches")
        .filter((b) => b.outcomes?.split(" ").includes(outcome))
        .map((b) => b[column] ?? 0),
    );
  const by = (column, a, b) => total(b, column) - total(a, column);
  const reaching = (detail("zones") ?? []).filter((zone) => zone.distance_m > 0 || zone.at_least);
  return [...new Set(reaching.map((zone) => zone.outcome))].sort(
    (a, b) => by("lethal_area_m2_per_year", a, b) || by("frequency_per_year", a, b),
  );
}

function chosenOutcome() {
  const all = outcomes();
  return all.includes(state.zone) ? state.zone : all[0];
}

/** For each threshold, the farthest over the shown hazards. */
function chosenZones() {
  const outcome = chosenOutcome();
  const zones = (detail("zones") ?? []).filter((zone) => zone.outcome === outcome);
  return [...groupBy(zones, (z) => `${z.quantity} ${z.criterion ?? z.threshold}`).values()].map(
    (same) => ({
      ...same.reduce((a, b) => ((b.distance_m ?? -1) > (a.distance_m ?? -1) ? b : a)),
      at_least: same.some((zone) => zone.at_least),
    }),
  );
}

const drawnZones = () =>
  layerOn("zones") && state.story === null && ["item", "layers"].includes(state.tab)
    ? chosenZones().filter((z) => z.distance_m > 0)
    : [];

export function zoneKey() {
  const [zone] = drawnZones().sort((a, b) => b.distance_m - a.distance_m);
  if (!zone) return null;
  const { colour, level } = quantityOf(zone);
  return {
    colour,
    text: `${plain(zone.outcome)}: ${level(zone)} ${zone.at_least ? "to at least" : "up to"} ${
      distance(zone.distance_m)
    }`,
  };
}

export function paintZones(pen, view) {
  for (const zone of drawnZones()) {
    const { colour, level } = quantityOf(zone);
    const [x, y, r] = [
      view.x(items.x_m[zone.item]),
      view.y(items.y_m[zone.item]),
      zone.distance_m * view.scale,
    ];
    // A pipe may leak anywhere, so its circle is swept along it.
    if (isPipe(zone.item)) strokeRoute(pen, view, zone.item, [`${colour}0b`, 2 * r]);
    Object.assign(pen, { strokeStyle: colour, fillStyle: `${colour}12`, lineWidth: 1.5 });
    pen.beginPath();
    pen.arc(x, y, r, 0, 2 * Math.PI);
    // A zone that holds the whole view would only tint it.
    if (r < Math.hypot(Math.max(x, view.width - x), Math.max(y, view.height - y))) pen.fill();
    pen.stroke();
    const turns = Array.from({ length: 24 }, (_, i) => ((i % 2 ? i + 1 : -i) * Math.PI) / 24);
    const points = turns.map((a) => [x + r * Math.sin(a), y - r * Math.cos(a)]);
    const text = view.width > 500
      ? `${level(zone)} · ${zone.at_least ? "≥" : ""}${distance(zone.distance_m)}`
      : level(zone);
    if (r > 14) offerLabel(text, colour, { points, filled: true, rank: 1 });
  }
}

export function fitZones() {
  const reach = Math.max(...chosenZones().map((zone) => zone.distance_m));
  const [x, y] = [items.x_m[state.item], items.y_m[state.item]];
  fit([x - reach, y - reach, x + reach, y + reach], { marginPx: 24 });
  leaveFrame();
}

/** Where harm to people leads, the map moves if the zones are too large or too small to see. */
export function startZones() {
  watch(["item", "detailOf", "zone"], () => {
    if (!(harmFirst || state.zone) || !drawnZones().length) return;
    const { scale, width, height } = sight();
    const radiusPx = scale * Math.max(...drawnZones().map((zone) => zone.distance_m));
    if (radiusPx < 70 || radiusPx > Math.min(width, height) / 2) fitZones();
  });
}

/** The receptors whose worst point or outline is in a zone. */
function within({ item, distance_m: reach }) {
  const near = (east, north) => {
    const [x, y] = nearestPoint(item, east, north);
    return Math.hypot(east - x, north - y) <= reach;
  };
  const touches = (ring) => ring.some((east, i) => i % 2 === 0 && near(east, ring[i + 1]));
  return receptors.filter((r) => [[r.x_m, r.y_m], ...r.rings].some(touches));
}

/** Names those whom the next smaller zone of its quantity does not reach. */
function peopleLine(zone, zones) {
  const smaller = zones.filter((z) =>
    z.quantity === zone.quantity && z.distance_m < zone.distance_m
  );
  const named = new Set(
    within({ ...zone, distance_m: Math.max(-1, ...smaller.map((z) => z.distance_m)) }),
  );
  const names = within(zone).filter((r) => !named.has(r)).map((r) => r.name);
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
  const verb = named.size ? "Also reaches" : "Reaches";
  return names.length > 0 &&
    h("span.sub.people", null, `${verb} ${names.slice(0, MOST_NAMED).join(", ")}${more}`);
}

function zoneLine(zone, zones) {
  const { name, level } = quantityOf(zone);
  const weather = zone.stability &&
    `, ${zone.stability}\u00a0${numberText(zone.wind_m_s)}\u00a0m/s`;
  const reach = !zone.distance_m && zone.at_least
    ? h("span.no-data", null, "no data")
    : zone.distance_m === 0
    ? h("span.muted", null, "not reached")
    : h(
      "data",
      { value: zone.distance_m },
      zone.at_least ? "at least " : "",
      distance(zone.distance_m),
    );
  return [
    [`${name}, ${level(zone)}`, zone.distance_m > 0 && peopleLine(zone, zones)],
    zone.distance_m > 0 && h("span.sub", null, releaseWords(zone.release), weather),
    reach,
  ];
}

export function zoneSection() {
  const all = outcomes();
  if (!all.length) {
    return section(
      "Effect zones",
      note("No modelled effect reaches a threshold. The findings name what has no model."),
    );
  }
  const zones = chosenZones();
  const whole = h(
    "button.link",
    { type: "button", "data-key": "whole zones", onclick: fitZones },
    "fit on the map",
  );
  return section(
    ["Effect zones", zones.some((zone) => zone.distance_m > 0) && whole],
    choice(
      "zone",
      "Outcome",
      all.map((outcome) => [outcome, plain(outcome)]),
      chosenOutcome(),
    ),
    dataTable(
      "zones",
      ["Threshold", "Worst case", "Reach>"],
      zones.map((zone) => zoneLine(zone, zones)),
    ),
    note(
      "Each circle holds the farthest reach in any direction. One event may cover only part of it.",
    ),
  );
}
