// The selected item: what it is, and where its risk comes from.

import { bandLine, itemBands } from "bands";
import { about, itemCount, items, links, measures } from "data";
import { detail, hasDetail } from "detail";
import { h } from "dom";
import { findingList, omissions } from "findings";
import { isPipe } from "footprints";
import { count, distance, mass, number, numberText, onceIn, percent, plain } from "format";
import { itemImprovements } from "improve";
import { hazardsText } from "legend";
import { closeButton, dataTable, itemButton, longList, note, section } from "parts";
import { riskFigure } from "probe";
import { current, hazardValues, totals } from "risk";
import { canStart, selectItem, set, shownHazards, state } from "state";
import { itemStories } from "stories";
import { riskAt } from "surface";
import { rows } from "unpack";
import { liveVectors } from "vectors";
import { byHazard, byRelease, dominoPartners } from "why";
import { zoneSection } from "zones";

const isFrequency = (column) => /(?<!kg|m2|deaths)_per_year$/.test(column);

function heading(item) {
  return h(
    "div.item-heading",
    null,
    h("h2", null, items.id[item]),
    closeButton("Clear the selection", () => selectItem(null)),
    h(
      "p",
      null,
      items.name[item] !== items.id[item] && `${items.name[item]} · `,
      `${plain(items.kind[item])}, ${mass(items.inventory_kg[item])} of ${items.substance[item]}`,
    ),
  );
}

function headline(item) {
  const { values, ranks, total } = current("suffers");
  const { label, unit } = measures.get(state.measure);
  const value = values[item];
  const remarks = [
    ranks[item] !== null && `Rank ${ranks[item]} of ${itemCount.toLocaleString("en-GB")}`,
    value > 0 && `${percent(value / total)} of the site`,
    isFrequency(state.measure) && onceIn(value),
    state.without.length > 0 && hazardsText(),
  ];
  const toxicityUnknown = state.measure === "risk_value" &&
    shownHazards().some(({ hazard }) => Number.isNaN(hazardValues(state.measure, hazard)[item]));
  return h(
    "div.headline",
    null,
    h("span.what", null, label),
    h(
      "span.figure",
      { id: "item-total" },
      number(value),
      !Number.isNaN(value) && h("small", null, ` ${unit}`),
    ),
    bandLine(item),
    h("span.sub", null, remarks.filter(Boolean).join(" · ")),
    h(
      "span.sub",
      null,
      "Individual risk at this spot: ",
      riskFigure(riskAt(items.x_m[item], items.y_m[item]).perYear),
      " per year",
    ),
    toxicityUnknown &&
      note(`The toxicity of ${items.substance[item]} is unknown, which is not the same as zero.`),
  );
}

/** An LPG tank scores 0 in toxic risk, and must not look harmless for that. */
function otherHarm(item) {
  if (totals(state.measure)[item] > 0) return null;
  const offers = ["fire_per_year", "deaths_per_year", "lethal_area_m2_per_year"]
    .filter((column) => measures.has(column) && totals(column)[item] > 0)
    .map((column) => {
      const { label, unit } = measures.get(column);
      const onclick = () => set({ measure: column });
      const button = h("button.link", { type: "button", onclick }, label);
      return h("div", null, button, ": ", number(totals(column)[item]), ` ${unit}`);
    });
  return (
    offers.length > 0 &&
    h("div.callout", { id: "other-harm" }, "It does harm in other measures.", offers)
  );
}

function everyMeasure(item) {
  const lines = about.measures.map(({ column, label, unit, meaning }) => [
    h("span", { title: meaning }, label, h("span.muted", null, `, ${unit}`)),
    number(totals(column)[item]),
    canStart(column) && number(totals(column, "starts")[item]),
  ]);
  const error = Math.hypot(
    ...shownHazards().map(({ hazard }) => hazardValues("error_per_year", hazard)[item]),
  );
  return section(
    "Every measure",
    dataTable("measures", ["Measure", "Suffers>", "Starts>"], lines),
    error > 0 &&
      note(
        "Part of the domino is sampled. One standard error of all releases is ",
        number(error),
        " per year.",
      ),
  );
}

function directLinks(item) {
  const live = liveVectors();
  const own = rows(
    links,
    (i) => (links.source[i] === item || links.target[i] === item) && live.includes(links.vector[i]),
  );
  if (!own.length) {
    return section(
      "Direct links",
      note("Under these hazards it reaches no item, and none reaches it."),
    );
  }
  const pairs = new Map();
  for (
    const { vector, source, target, probability } of own.sort(
      (a, b) => b.probability - a.probability,
    )
  ) {
    const other = source === item ? target : source;
    const pair = pairs.get(`${vector} ${other}`) ?? { vector, other };
    pairs.set(`${vector} ${other}`, { ...pair, [source === item ? "out" : "in"]: probability });
  }
  const chance = (probability) => (probability ? percent(probability) : h("span.muted", null, "–"));
  return section(
    "Direct links",
    longList(
      `links ${item}`,
      [...pairs.values()],
      (some) =>
        dataTable(
          "links",
          ["Item", "By", "It hits them>", "They hit it>"],
          some.map((pair) => [
            itemButton(pair.other),
            pair.vector,
            chance(pair.out),
            chance(pair.in),
          ]),
        ),
      8,
    ),
    note("The chance of damage, given the loss that reaches best."),
  );
}

function facts(item) {
  const width = items.length_m[item]
    ? `${distance(items.length_m[item])} long, ${distance(items.diameter_m[item])} wide`
    : `${distance(items.diameter_m[item])} across`;
  const conditions = `${numberText(items.pressure_barg[item])} barg, ${
    numberText(items.temperature_c[item])
  } °C`;
  const lines = [
    ["Kind", plain(items.kind[item])],
    ["Holds", `${mass(items.inventory_kg[item])} of ${items.substance[item]}`],
    ["State", `${plain(items.phase[item])}, ${conditions}`],
    [
      "Size",
      isPipe(item)
        ? `${distance(items.length_m[item])} long, ${numberText(items.bore_mm[item])} mm bore`
        : `${width}, ${distance(items.height_m[item])} high`,
    ],
    ["Input", `${items.file[item]}, row ${items.row[item]}`],
  ];
  return section(
    "The item",
    h(
      "dl",
      null,
      lines.map(([term, text]) => [h("dt", null, term), h("dd", null, text)]),
    ),
  );
}

function details(item) {
  if (hasDetail(item)) {
    return detail("branches")
      ? [zoneSection(), byHazard(item), byRelease(), dominoPartners()]
      : byHazard(item);
  }
  const callout = h(
    "p.callout",
    null,
    "To stay small, this page holds releases, domino partners and effect zones only for the items that rank highest in some measure. ",
    "For this one, use ",
    h("code", null, "plantrisk explain"),
    ".",
  );
  return [byHazard(item), callout];
}

export function itemView() {
  const { item } = state;
  if (item === null) return note("Select an item on the map or in the ranking.");
  const findings = [...omissions, ...about.findings].filter(({ items }) => items.includes(item));
  const warnings = findings.filter((finding) => finding.level === "warning").length;
  const listed = findings.length > 0 && section("Findings that touch it", findingList(findings));
  return [
    heading(item),
    headline(item),
    warnings > 0 &&
    h(
      "button.caution",
      { type: "button", onclick: () => listed.scrollIntoView() },
      `${count(warnings, "warning")} about this item`,
    ),
    otherHarm(item),
    details(item),
    itemImprovements(item),
    itemStories(item),
    directLinks(item),
    everyMeasure(item),
    itemBands(item),
    facts(item),
    listed,
    note("The findings tab has the assumptions that apply to the whole site."),
  ];
}
