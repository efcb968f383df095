// The questions that people come with: is it tolerable, who is at risk, and from what?

import { bandLine, SITE } from "bands";
import { verdictList } from "criteria";
import { about, incomplete, items, measures } from "data";
import { h } from "dom";
import { verdictBanner } from "findings";
import { number, percent } from "format";
import { bestImprovement } from "improve";
import { hazardsText } from "legend";
import { bar, hazardColour, hazardDot, note, pointsAt, section, swatch, tabLink } from "parts";
import { contourSection } from "people";
import { highlight } from "pointer";
import { probeReceptor, riskFigure } from "probe";
import { presentText, receptors } from "receptors";
import { current, hazardValues, sumKnown } from "risk";
import { basis, selectItem, set, shownHazards, state } from "state";
import { leadingCascade } from "stories";

const [MOST_RECEPTORS, MOST_ITEMS] = [4, 5];

const leadingItems = () =>
  [...current().order.slice(0, MOST_ITEMS)].filter((item) => current().values[item] > 0);

const hazardShares = () =>
  shownHazards()
    .map((h) => [h, sumKnown(hazardValues(state.measure, h.hazard)) / current("suffers").total])
    .filter(([, share]) => share > 0)
    .sort((a, b) => b[1] - a[1]);

/** The whole answer in two sentences. */
function lead() {
  const { values, total } = current();
  const worst = receptors.find((receptor) => !receptor.workers) ?? receptors[0];
  const first = leadingItems().slice(0, 2);
  const share = sumKnown(first.map((item) => values[item])) / total;
  return h(
    "p.lead",
    null,
    worst && [
      `The highest risk to ${worst.workers ? "workers" : "the public"} is `,
      h("strong", null, riskFigure(worst.individual_risk_per_year), " per year"),
      `, at ${worst.name}. `,
    ],
    first.length > 0 && [
      h("strong", null, first.map((item) => items.id[item]).join(" and ")),
      ` ${first.length > 1 ? "account" : "accounts"} for ${percent(share)} of the `,
      measures.get(state.measure).label.toLowerCase(),
      incomplete && ", as far as assessed",
      state.without.length > 0 && ` (${hazardsText().toLowerCase()})`,
      ".",
    ],
  );
}

const receptorRow = (receptor) =>
  h(
    "li",
    null,
    h(
      "button",
      {
        type: "button",
        "data-key": `receptor ${receptor.id}`,
        onclick: () => probeReceptor(receptor),
      },
      h("span.person", { "data-over": receptor.over, title: receptor.over && "Over a limit" }),
      h("span", null, h("strong", null, receptor.name), h("span.sub", null, presentText(receptor))),
      h("span.number", null, riskFigure(receptor.individual_risk_per_year)),
    ),
  );

function itemRow(item) {
  const { values, total, colourOf } = current();
  const onclick = () => {
    highlight(null);
    selectItem(item);
  };
  const parts = shownHazards().map(({ hazard }) => [
    hazardValues(state.measure, hazard, basis())[item] / total,
    hazardColour(hazard),
  ]);
  return h(
    "li",
    null,
    h(
      "button",
      {
        type: "button",
        "data-item": items.id[item],
        "data-key": `item ${item}`,
        onclick,
        ...pointsAt(item),
      },
      swatch(colourOf(item)),
      h(
        "span.one-line",
        null,
        h("strong", null, items.id[item]),
        h("span.muted", null, ` ${items.substance[item]}`),
      ),
      h("span.share", null, bar(parts), percent(values[item] / total)),
    ),
  );
}

function causeSection() {
  const { label, unit } = measures.get(state.measure);
  const { total } = current("suffers");
  const story = leadingCascade();
  return section(
    ["From what?", tabLink("ranking", "All items")],
    h(
      "p",
      null,
      `${label}: `,
      h("strong", null, number(total)),
      total >= 0 && ` ${unit}`,
      bandLine(SITE),
    ),
    h("ol.rows", null, leadingItems().map(itemRow)),
    h(
      "p.shares",
      null,
      hazardShares().map(([{ hazard, label }, share]) =>
        h("span", null, hazardDot(hazard), `${label} ${percent(share)}`)
      ),
    ),
    story &&
      h(
        "button.more",
        {
          type: "button",
          "data-key": "leading accident",
          onclick: () => set({ tab: "stories", story: story.story_id, step: 0 }),
        },
        "Step through a leading domino accident",
      ),
  );
}

export function summaryView() {
  const best = bestImprovement();
  return [
    verdictBanner(),
    !receptors.length &&
    h(
      "p.callout",
      null,
      "The study has no population table, so nobody's risk is judged. The contours show where someone would be at risk.",
    ),
    lead(),
    section("Is it tolerable?", verdictList()),
    receptors.length > 0
      ? section(
        [
          "Who is at risk?",
          tabLink("people", about.receptor_count > MOST_RECEPTORS ? "All people" : "FN curve"),
        ],
        h("ol.rows", null, receptors.slice(0, MOST_RECEPTORS).map(receptorRow)),
        note("Individual risk per year. Select any point of the map for the risk there."),
      )
      : contourSection(),
    causeSection(),
    best && section(["What would help most?", tabLink("improve", "All changes")], best),
  ];
}
