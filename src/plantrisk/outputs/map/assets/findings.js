// What to know before trusting a figure: warnings, assumptions, units and the run.

import { about, itemCount } from "data";
import { detailedCount } from "detail";
import { h } from "dom";
import { count, plain } from "format";
import { itemButton, note, section } from "parts";
import { set } from "state";

const MOST_ITEMS = 12;
const MOST_IN_BANNER = 3;

export function findingList(findings, withItems = false) {
  return h(
    "ul.findings",
    null,
    findings.map(({ level, message, items }) =>
      h(
        `li.${level}`,
        null,
        message,
        withItems &&
          items.length > 0 &&
          h(
            "span.touched",
            null,
            items.slice(0, MOST_ITEMS).map(itemButton),
            items.length > MOST_ITEMS && `and ${count(items.length - MOST_ITEMS, "other")}`,
          ),
      )
    ),
  );
}

/** What is not assessed, as findings. */
export const omissions = about.omissions.map(
  ({ what, remedy, blocks_verdict: blocks, hazards, items }) => ({
    level: blocks ? "warning" : "assumption",
    message: `${what}${
      hazards.length ? ` (${hazards.map(plain).join(", ").toLowerCase()})` : ""
    }. ${remedy}`,
    what,
    blocks,
    items,
  }),
);

/** The verdict, with what keeps it open and the way to all that is left out. */
export function verdictBanner() {
  const blocking = omissions.filter((omission) => omission.blocks);
  const onclick = () => set({ tab: "findings" });
  return h(
    `div.banner.${about.verdict ?? "none"}`,
    { id: "verdict" },
    h("strong", null, about.headline),
    blocking
      .slice(0, MOST_IN_BANNER)
      .map(({ what, items }) =>
        h("span", null, what, items.length > 0 && ` (${count(items.length, "item")})`, ".")
      ),
    omissions.length > 0 &&
      h(
        "button.link",
        { type: "button", "data-key": "not assessed", onclick },
        `See what is not assessed (${omissions.length})`,
      ),
  );
}

function omissionSection(title, blocks) {
  const listed = omissions.filter((omission) => omission.blocks === blocks);
  return listed.length > 0 && section(title, findingList(listed, true));
}

export const findingsOf = (level) => about.findings.filter((finding) => finding.level === level);

const terms = (lines) =>
  h(
    "dl.stacked",
    null,
    lines.map(([term, text]) => [h("dt", null, term), h("dd", null, text)]),
  );

export function findingsView() {
  const listOf = (level) =>
    findingsOf(level).length
      ? findingList(
        findingsOf(level).filter((f) => f.message !== about.illustrative),
        true,
      )
      : note("None.");
  const { run_id: id, started_utc: started, version } = about.run;
  return [
    about.illustrative &&
    h("p.callout", null, h("strong", null, "Illustrative. "), about.illustrative),
    omissionSection("Missing, and needed for a verdict", true),
    omissionSection("Not assessed", false),
    about.links_left_out > 0 &&
    h(
      "p.callout",
      null,
      `To stay small, this page leaves out the ${
        count(about.links_left_out, "weakest link")
      }. The results count them, and the database holds them.`,
    ),
    detailedCount < itemCount &&
    h(
      "p.callout",
      null,
      `To stay small, this page holds releases, domino partners and effect zones for ${
        detailedCount.toLocaleString("en-GB")
      } of ${count(itemCount, "item")}. Every total and ranking covers them all.`,
    ),
    section("Warnings", listOf("warning")),
    section("Assumptions", listOf("assumption")),
    section(
      "Measures and units",
      terms(
        about.measures.map((m) => [
          `${m.label}, ${m.unit}`,
          [m.meaning, " ", h("code", null, m.column)],
        ]),
      ),
    ),
    id && section("This run", note(`${id}, started ${started} UTC with plantrisk ${version}.`)),
  ];
}
