// The header, and the tabs of the side panel.

import { document } from "browser";
import { criteria } from "limits";
import { about, incomplete } from "data";
import { byId, h, show } from "dom";
import { environmentView } from "environment";
import { findingsOf, findingsView, omissions } from "findings";
import { count } from "format";
import { hazardsView } from "hazards";
import { improveView } from "improve";
import { itemView } from "item";
import { openTab } from "parts";
import { peopleView } from "people";
import { rankingView } from "ranking";
import { state, watch } from "state";
import { storiesView, timed } from "stories";
import { summaryView } from "summary";

const TABS = [
  { key: "summary", label: "Summary", view: summaryView },
  { key: "people", label: "People", view: peopleView },
  { key: "ranking", label: "Ranking", view: rankingView },
  { key: "item", label: "Item", view: itemView },
  { key: "improve", label: "Improve", view: improveView },
  { key: "stories", label: timed ? "Accidents" : "Stories", view: storiesView },
  { key: "environment", label: "Environment", view: environmentView },
  { key: "hazards", label: "Hazards", view: hazardsView },
  { key: "findings", label: "Findings", view: findingsView },
  // Only a narrow screen has this one. The switches then take the panel's place.
  { key: "layers", label: "Layers", view: summaryView },
];

function header() {
  const { run_id: id, started_utc: started } = about.run;
  const warnings = findingsOf("warning").length;
  const missed = criteria.filter(({ verdict }) => verdict === "missed").length;
  const badge = (kind, text, title, tab = "findings") =>
    h(
      `button.badge.${kind}`,
      { type: "button", title, onclick: () => openTab(tab) },
      text,
    );
  byId("study-name").textContent = about.name;
  byId("run-label").textContent = `Multi-hazard risk map${id ? ` · run of ${started} UTC` : ""}`;
  byId("run-label").title = id ?? "";
  show(
    byId("top-actions"),
    missed > 0 &&
      badge("missed", `${missed} of ${criteria.length} criteria missed`, about.headline, "summary"),
    about.illustrative && badge("illustrative", "Illustrative inputs", about.illustrative),
    omissions.length > 0 &&
      badge(
        incomplete ? "incomplete" : "caution",
        `${incomplete ? "Incomplete: " : ""}${omissions.length} not assessed`,
        about.headline,
      ),
    badge(
      warnings ? "caution" : "quiet",
      `${count(warnings, "warning")}, ${count(findingsOf("assumption").length, "assumption")}`,
    ),
    h(
      "a.badge",
      { href: "report.html", title: "report.html, which lies beside this file" },
      "Printable report",
    ),
  );
}

function stepTab(event) {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!step) return;
  const offered = TABS.filter(({ key }) => byId(`tab-${key}`).offsetWidth > 0);
  const { key } = offered.at((offered.indexOf(chosenTab()) + step) % offered.length);
  openTab(key);
  byId(`tab-${key}`).focus();
}

const chosenTab = () =>
  TABS.find((tab) => tab.key === state.tab) ?? TABS.find((tab) => tab.key === "ranking");
const scrolled = new Map();
let showing;

function render() {
  const [open, view] = [chosenTab(), byId("view")];
  show(
    byId("tabs"),
    TABS.map(({ key, label }) =>
      h(
        "button",
        {
          type: "button",
          role: "tab",
          id: `tab-${key}`,
          "data-key": key,
          "aria-selected": String(key === open.key),
          tabindex: key === open.key ? 0 : -1,
          onclick: () => openTab(key),
          onkeydown: stepTab,
        },
        label,
      )
    ),
  );
  document.body.dataset.tab = open.key;
  const [strip, tab] = [byId("tabs"), byId(`tab-${open.key}`)];
  strip.scrollLeft = tab.offsetLeft - (strip.clientWidth - tab.offsetWidth) / 2;
  scrolled.set(showing, view.scrollTop);
  showing = open.key === "item" ? `item ${state.item}` : open.key;
  view.setAttribute("aria-labelledby", `tab-${open.key}`);
  show(view, open.view());
  view.scrollTop = scrolled.get(showing) ?? 0;
  view.querySelector("[aria-current=step]")?.scrollIntoView({ block: "nearest" });
}

export function startPanel() {
  header();
  watch(
    ["tab", "item", "detailOf", "measure", "basis", "without", "view", "story", "step", "zone"],
    render,
  );
}
