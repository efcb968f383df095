// Where the selected item's risk comes from: hazard, release and outcome, and other items.

import { allHazards, measures } from "data";
import { detail } from "detail";
import { h } from "dom";
import { count, mass, number, numberText, percent, plain } from "format";
import {
  bar,
  dataTable,
  groupBy,
  hazardColour,
  hazardDot,
  hazardLabel,
  itemButton,
  note,
  section,
  sum,
} from "parts";
import { hazardValues, isMissing, isUnknown, totals } from "risk";
import { state } from "state";

// What a branch adds to each measure.
const SHARES = {
  risk_value: (b) => b.risk_value ?? NaN,
  contamination_kg_per_year: (b) => b.contamination_kg_per_year,
  burnt_kg_per_year: (b) => b.burnt_kg_per_year,
  deaths_per_year: (b) => b.deaths_per_year,
  lethal_area_m2_per_year: (b) => b.lethal_area_m2_per_year ?? 0,
  major_per_year: (b) => b.major_per_year,
  water_kg_per_year: (b) => b.water_kg_per_year,
  groundwater_kg_per_year: (b) => b.groundwater_kg_per_year,
  soil_kg_per_year: (b) => b.soil_kg_per_year,
  total_per_year: (b) => b.frequency_per_year,
  fire_per_year: (b) => (b.ignited ? b.frequency_per_year : 0),
  dispersion_per_year: (b) => (b.ignited ? 0 : b.frequency_per_year),
  initiating_per_year: (b) => (b.origin === "initiating" ? b.frequency_per_year : 0),
  domino_per_year: (b) => (b.origin === "initiating" ? 0 : b.frequency_per_year),
};

const RELEASES = {
  "10min": "Emptied in 10 min",
  tank_fire: "Full-surface tank fire",
  rim_seal_fire: "Rim-seal fire",
};

const FIRST_RELEASES = 5;
const opened = new Set();

export function releaseWords(release) {
  const [, size, unit] = release.match(/^([\d.e+-]+)(mm|kg\/s)$/) ?? [];
  if (unit) return unit === "mm" ? `${size} mm hole` : `${size} kg/s leak`;
  return RELEASES[release] ?? plain(release);
}

const causeWords = ({ origin, event }) =>
  origin === "initiating"
    ? event?.replaceAll("_", " ")
    : `another item's ${origin.replaceAll("_", " ")}`;

export function byHazard(item) {
  const total = totals(state.measure)[item];
  const lines = allHazards.map(({ hazard, label, has_data: hasData }) => {
    if (state.without.includes(hazard)) {
      return [label, null, h("span.muted", null, "left out"), null];
    }
    const value = hasData ? hazardValues(state.measure, hazard)[item] : NaN;
    const missing = isMissing(item, hazard);
    return [
      missing && value > 0 ? [label, h("span.sub", null, "own releases unknown")] : label,
      bar([[value / total, hazardColour(hazard)]]),
      number(!value && isUnknown(item, hazard, state.measure) ? NaN : value),
      value > 0 && percent(value / total),
    ];
  });
  const headings = ["Hazard", "", `${measures.get(state.measure).unit}>`, "Share>"];
  return section("By hazard", dataTable("hazards", headings, lines));
}

function outcomeTable(branches, share, frequency) {
  const labels = branches.map((b) => plain((b.outcomes ?? b.branch).split(" ").join(" + ")));
  const lines = branches.map((branch, i) => [
    // Barriers split one outcome into several branches, which only their names tell apart.
    labels.indexOf(labels[i]) === labels.lastIndexOf(labels[i])
      ? labels[i]
      : [labels[i], h("span.sub", null, branch.branch.replaceAll("_", " "))],
    percent(branch.frequency_per_year / frequency),
    number(share(branch)),
  ]);
  return dataTable("outcomes", ["Outcome", "Chance>", "Adds>"], lines);
}

/** A line that opens, and stays open when the panel is redrawn. */
function foldedRow(key, words, value, total, ...inside) {
  const ontoggle = (event) => (event.target.open ? opened.add(key) : opened.delete(key));
  return h(
    "details.release",
    { open: opened.has(key), ontoggle },
    h(
      "summary",
      { "data-key": key },
      h("span", null, words),
      h("span.number.value", null, number(value)),
      h("span.number.muted", null, value > 0 && percent(value / total)),
    ),
    inside,
  );
}

function releaseRow({ branches, value, frequency }, share, total) {
  const [first] = branches;
  const cause = [hazardLabel(first.hazard), causeWords(first)].filter(Boolean).join(" · ");
  const words = [releaseWords(first.release), h("span.sub", null, hazardDot(first.hazard), cause)];
  return foldedRow(
    `release ${first.item} ${first.release_number}`,
    words,
    value,
    total,
    h(
      "p.note",
      null,
      number(frequency),
      ` per year, ${mass(first.mass_kg)}`,
      first.rate_kg_s ? ` starting at ${numberText(first.rate_kg_s)} kg/s. ` : " at once. ",
      first.points > 1 && `Summed over ${first.points} points along the pipe. `,
      first.source && h("span.source", null, first.source.replace(/\.?$/, ". ")),
      first.file && h("span.source", null, `From ${first.file}, row ${first.row}.`),
      first.origin !== "initiating" && "Computed by the cascade.",
    ),
    outcomeTable(branches, share, frequency),
  );
}

const smaller = (releases, share, total) =>
  foldedRow(
    `smaller ${state.item}`,
    count(releases.length, "smaller release"),
    sum(releases.map((r) => r.value)),
    total,
    releases.map((release) => releaseRow(release, share, total)),
  );

export function byRelease() {
  const share = SHARES[state.measure];
  const releases = [...groupBy(detail("branches"), (b) => b.release_number).values()]
    .map((branches) => ({
      branches,
      value: sum(branches.map(share)),
      frequency: sum(branches.map(SHARES.total_per_year)),
    }))
    .sort((a, b) => b.value - a.value || b.frequency - a.frequency);
  const total = sum(releases.map((release) => release.value));
  const { label, unit } = measures.get(state.measure);
  const listed = releases.length > FIRST_RELEASES + 1 ? FIRST_RELEASES : releases.length;
  if (!releases.length) {
    return section("By release and outcome", note("It has no release under these hazards."));
  }
  return section(
    "By release and outcome",
    h(
      "div.releases",
      null,
      releases.slice(0, listed).map((release) => releaseRow(release, share, total)),
      releases.length > listed && smaller(releases.slice(listed), share, total),
      h(
        "div.total",
        null,
        h("span", null, `${label}, ${unit}`),
        h("span.number", { id: "release-total" }, number(total)),
      ),
    ),
  );
}

const MOST_PARTNERS = 8;

function partners(side, title, nobody) {
  const pairs = [
    ...groupBy(
      detail("domino").filter((row) => row.side === side),
      (row) => row.other,
    ),
  ]
    .map(([other, lines]) => ({
      other,
      lines,
      value: sum(lines.map((line) => line.frequency_per_year)),
    }))
    .sort((a, b) => b.value - a.value);
  if (!pairs.length) return section(title, note(nobody));
  const total = sum(pairs.map((pair) => pair.value));
  const named = pairs.filter((pair) => pair.other >= 0).slice(0, MOST_PARTNERS);
  const rest = pairs.filter((pair) => !named.includes(pair));
  const line = (who, lines) => {
    const value = sum(lines.map((row) => row.frequency_per_year));
    return [
      who,
      bar(lines.map((row) => [row.frequency_per_year / total, hazardColour(row.hazard)])),
      number(value),
      percent(value / total),
    ];
  };
  const lines = named.map((pair) => line(itemButton(pair.other), pair.lines));
  if (rest.length) {
    lines.push(
      line(
        "All others",
        rest.flatMap((pair) => pair.lines),
      ),
    );
  }
  const first = side === "suffers" ? "Starts at" : "Victim";
  return section(
    title,
    dataTable(side, [first, "", "releases per year>", "Share>"], lines, [
      "Total",
      null,
      number(total),
      null,
    ]),
  );
}

export const dominoPartners = () => [
  partners("suffers", "Who endangers it", "No cascade reaches it."),
  partners("starts", "Whom it endangers", "It starts no cascade."),
  note("Both count a cascade where it begins, not at the items that pass it on."),
];
