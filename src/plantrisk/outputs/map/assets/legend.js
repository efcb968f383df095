// The key to the map.

import { chosenLinks, drawn } from "arrows";
import { chosenContours, contourLine, contourScope } from "contours";
import { about, hazards, items, links, measures } from "data";
import { byId, h, show } from "dom";
import { waterKey } from "environment";
import { count, roundNumber } from "format";
import { groupBy, lineKey, swatch } from "parts";
import { fitContours } from "people";
import { receptors } from "receptors";
import { current } from "risk";
import { CAN_KILL, NO_DATA, ZERO } from "scale";
import { basis, layerOn, shownHazards, state, watch } from "state";
import { storyArrows } from "stepper";
import { liveVectors, vectors } from "vectors";
import { fitZones, zoneKey } from "zones";

const linksOf = new Map(
  [...groupBy(links.vector, String)].map(([name, all]) => [name, all.length]),
);
const thinned = h("span.hint", { hidden: true }, "Zoom in for more arrows");

export function hazardsText() {
  const shown = shownHazards();
  const names = (list) => list.map((hazard) => hazard.label).join(", ");
  if (!shown.length) return "No hazard";
  if (shown.length === hazards.length) return "All hazards with data";
  if (shown.length <= hazards.length / 2) return `${names(shown)} only`;
  return `Without ${names(hazards.filter((hazard) => !shown.includes(hazard)))}`;
}

function ramp({ classes }) {
  // A phone has no room for the edges between decades.
  const minor = ({ to }, i) => i < classes.length - 1 && to.toExponential().startsWith("3");
  return h(
    "div.ramp",
    null,
    classes
      .toReversed()
      .map((entry, i) =>
        h(
          "span",
          { style: { background: entry.colour }, title: count(entry.count, "item") },
          i === 0 && h("span.edge.first", null, entry.from ? roundNumber(entry.from) : ">0"),
          h(minor(entry, i) ? "span.edge.minor" : "span.edge", null, roundNumber(entry.to)),
        )
      ),
  );
}

const key = (...children) => h("span.key", null, children);
const title = (...children) => h("span.heading", null, children);
const action = (name, text, onclick) =>
  h("button.link.key.hint", { type: "button", "data-key": name, onclick }, text);

const peopleKeys = () =>
  layerOn("receptors") && receptors.length > 0 && key(
    h("span.person"),
    "People",
    receptors.some(({ over }) => over) && [h("span.person", { "data-over": true }), "over a limit"],
  );

function itemKeys() {
  const { scale, marks } = current();
  const { label, unit } = measures.get(state.measure);
  return h(
    "div.keys.colours",
    null,
    title(h("strong", null, label, basis() === "starts" && ", started"), `, ${unit}`),
    scale.classes.length > 0 && ramp(scale),
    marks.has(CAN_KILL) && key(swatch(CAN_KILL), about.can_kill),
    marks.has(ZERO) && key(swatch(ZERO), "Zero"),
    marks.has(NO_DATA) && key(swatch(NO_DATA), "No data"),
    marks.has("partly") && key(h("span.swatch.partly"), "Partly assessed"),
    state.without.length > 0 && key(h("strong", null, hazardsText())),
    !chosenContours().length && peopleKeys(),
  );
}

function linkKeys() {
  const telling = state.story !== null;
  const chosen = chosenLinks();
  const names = new Set(
    telling ? storyArrows().map(({ vector }) => vector) : chosen.map((row) => links.vector[row]),
  );
  const all = liveVectors().reduce((sum, name) => sum + (linksOf.get(name) ?? 0), 0);
  const scope = state.item !== null
    ? `${count(chosen.length, "link")} of ${items.id[state.item]}`
    : chosen.length < all
    ? `${chosen.length.toLocaleString("en-GB")} of ${
      count(all, "link")
    }; select an item for all of its own`
    : count(all, "link");
  return (
    names.size > 0 &&
    h(
      "div.keys",
      { id: "link-key" },
      title(h("strong", null, "Domino"), " by"),
      [...vectors.values()].filter(({ name }) => names.has(name)).map((vector) =>
        key(lineKey(vector, true), vector.label)
      ),
      !telling && [h("span.hint", null, scope), thinned],
    )
  );
}

function contourKeys() {
  const contours = chosenContours();
  const narrowed = state.without.length > 0 || state.contours === "own";
  if (!contours.length) return false;
  return h(
    "div.keys",
    { id: "contour-key" },
    title(h("strong", null, "Individual risk"), ", per year"),
    contours.map((c) =>
      key(lineKey(contourLine(c)), h("span", null, roundNumber(c.level_per_year)))
    ),
    narrowed && key(h("strong", null, contourScope(), state.contours === "own" && ", no domino")),
    peopleKeys(),
    action("all contours", "fit all", fitContours),
  );
}

function zoneKeys() {
  const zone = zoneKey();
  return (
    zone &&
    h(
      "div.keys",
      null,
      title(h("strong", null, "Effect zones"), ", worst case"),
      key(lineKey(zone), zone.text),
      action("zones", "show whole", fitZones),
    )
  );
}

/** Arrows that are too small to draw have no key. */
export function paintLegendHint() {
  thinned.hidden = !drawn.thinned;
  const unseen = state.story === null && !drawn.arrows.length && !drawn.crowded;
  byId("link-key")?.classList.toggle("unseen", unseen);
}

export const startLegend = () =>
  watch(
    Object.keys(state),
    () => show(byId("legend"), itemKeys(), contourKeys(), zoneKeys(), waterKey(), linkKeys()),
  );
