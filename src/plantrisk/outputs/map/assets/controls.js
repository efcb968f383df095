// The switches: measure, hazards and layers.

import { contours } from "contours";
import { allHazards, hazards, links, measures } from "data";
import { byId, h, show } from "dom";
import { percent } from "format";
import { bunds, fence, plotPlan } from "ground";
import { bar, choice, hazardColour, note, section, segments } from "parts";
import { receptors } from "receptors";
import { current, hazardValues, isUnknown, sumKnown } from "risk";
import { basis, canStart, layerOn, set, state, watch } from "state";
import { mercator, SOURCES } from "tiles";
import { reaches } from "waters";

function hazardRow({ hazard, label, has_data: hasData }) {
  if (!hasData) {
    return h(
      "li.absent",
      {
        "data-hazard": hazard,
        title: "The study gives nothing for this hazard, so its risk is unknown.",
      },
      h("label", null, h("input", { type: "checkbox", disabled: true }), label),
      h("span.no-data", null, "no data"),
    );
  }
  const shown = !state.without.includes(hazard);
  const values = hazardValues(state.measure, hazard);
  const sum = sumKnown(values);
  const unknown = !sum && values.some((_, item) => isUnknown(item, hazard, state.measure));
  const share = shown ? sum / current("suffers").total : NaN;
  const names = hazards.map((other) => other.hazard);
  const toggle = () =>
    set({ without: names.filter((n) => (n === hazard ? shown : state.without.includes(n))) });
  const only = () => set({ without: names.filter((name) => name !== hazard) });
  return h(
    "li",
    { "data-hazard": hazard, class: !shown && "off" },
    h(
      "label",
      null,
      h("input", {
        type: "checkbox",
        checked: shown,
        "data-key": `hazard ${hazard}`,
        onchange: toggle,
      }),
      label,
    ),
    h(
      "span.share",
      { title: "Share of the site's total" },
      shown ? (unknown ? "no data" : percent(share)) : "left out",
    ),
    bar([[share, hazardColour(hazard)]]),
    h(
      "button.link",
      {
        type: "button",
        "data-key": `only ${hazard}`,
        "aria-label": `Only ${label}`,
        onclick: only,
      },
      "only",
    ),
  );
}

const field = (key, label, options) =>
  h("label.field", null, h("span.sub", null, label), choice(key, label, options));

function layerSwitch([layer, label]) {
  const onchange = () =>
    set({
      hide: layerOn(layer) ? [...state.hide, layer] : state.hide.filter((other) => other !== layer),
    });
  return h(
    "label.switch",
    null,
    h("input", {
      type: "checkbox",
      checked: layerOn(layer),
      "data-key": `layer ${layer}`,
      onchange,
    }),
    label,
  );
}

function layers() {
  const switches = [
    ["zones", "Effect zones of the selection", true],
    ["receptors", "People", receptors.length],
    ["waters", "Waters and intakes", reaches.length],
    ["bunds", "Bunds", bunds.length],
    ["fence", "Fence", fence.length],
    ["plot_plan", "Plot plan", plotPlan],
  ];
  return section(
    "Layers",
    links.source.length > 0 &&
      field("links", "Domino links", [
        ["near", "Between neighbours"],
        ["all", "All"],
        ["none", "None"],
      ]),
    contours.length > 0 &&
      field("contours", "Individual risk contours", [
        ["none", "None"],
        ["domino", "With domino"],
        ["own", "Without domino"],
      ]),
    switches.filter(([, , present]) => present).map(layerSwitch),
    mercator && [
      field("background", "Background", [
        ["none", "Plain (offline)"],
        ["street", "Street map (online)"],
        ["satellite", "Satellite (online)"],
      ]),
      note(
        state.background in SOURCES
          ? `Fetched from ${SOURCES[state.background].owner}, which can see what area you look at.`
          : "An online one tells its provider where the plant is.",
      ),
    ],
  );
}

function render() {
  const all = h(
    "button.link",
    { type: "button", "data-key": "all", onclick: () => set({ without: [] }) },
    "show all",
  );
  show(
    byId("controls"),
    section(
      "Colour by",
      choice(
        "measure",
        "Measure",
        [...measures.values()].map((m) => [m.column, m.label]),
      ),
      canStart() &&
        segments("basis", "Book the risk to the item that", [
          ["suffers", "Suffered"],
          ["starts", "Started"],
        ]),
      note(
        measures.get(state.measure).meaning,
        basis() === "starts" &&
          " Here it is booked to the item where the story began, with all that it sets off.",
      ),
    ),
    section(
      ["Hazards", state.without.length > 0 && all],
      h("ul.hazards", null, allHazards.map(hazardRow)),
    ),
    layers(),
  );
}

export const startControls = () =>
  watch(["measure", "basis", "without", "links", "contours", "hide", "background"], render);
