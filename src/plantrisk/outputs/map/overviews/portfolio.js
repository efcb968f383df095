// The map of a portfolio: a dot and a row for each site, linked to its own map.

import { L } from "browser";
import { byId, h, show } from "dom";
import { count, number, roundNumber } from "format";
import { fit, labelWith, legend, map, readData, renderer, start, swatch, table } from "frame";
import { INK, logScale, NO_DATA, ZERO } from "scale";

const MOST_ROWS = 300;
const FAILED = "#a4161a";
const VERDICTS = {
  missed: "Misses a risk criterion",
  incomplete: "Incomplete: its risk may be higher",
};
const { sites, measures, run_id } = readData("portfolio");
const placed = sites.filter((site) => site.lon !== null);
const failed = sites.filter((site) => site.error !== null);
let measure = 0;
let colour = null;

const link = (site) => (site.run_id ? h("a", { href: site.link }, site.site) : site.site);

function remarks(site) {
  const gaps = site.hazards_without_data ?? [];
  return [
    site.name && site.name !== site.site && h("div", null, site.name),
    site.error && site.run_id &&
    h("div.failure", null, `Failed. These figures are from run ${site.run_id}.`),
    site.verdict in VERDICTS && h("div.failure", null, VERDICTS[site.verdict]),
    gaps.length > 0 && h("div.hint", null, `No data: ${gaps.join(", ").replaceAll("_", " ")}`),
    site.unknown_items > 0 &&
    h("div.hint", null, `Toxicity unknown for ${count(site.unknown_items, "item")}`),
    site.run_id && site.lon === null && h("div.hint", null, "Not on the map: no georeference"),
  ];
}

function popup(site) {
  const { label, unit } = measures[measure];
  return h(
    "div",
    null,
    h("strong", null, link(site)),
    remarks(site),
    h("div", null, `${label}: `, number(site.values[measure]), ` ${unit}`),
  );
}

// Drawn from the bottom of the ranking up, so that the highest risk lies on top.
for (const site of placed.toReversed()) {
  const outline = site.error
    ? { color: FAILED, weight: 3, dashArray: "3 4" }
    : { color: INK, weight: 1 };
  const radius = placed.length > 300 ? 5 : 8;
  site.dot = L.circleMarker([site.lat, site.lon], { renderer, radius, fillOpacity: 1, ...outline });
  site.dot.bindPopup(() => popup(site)).addTo(map);
}

// Tiles tell their server where the sites are, so they come only when asked for.
const streets = L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", {
  attribution: "© OpenStreetMap contributors",
});
const streetsBox = h("input", {
  type: "checkbox",
  onchange: () => (streetsBox.checked ? streets.addTo(map) : streets.remove()),
});
const streetsSwitch = h("label.hint", null, streetsBox, " Street map (contacts openstreetmap.org)");

const search = h("input", {
  type: "search",
  placeholder: "Find a site",
  "aria-label": "Find a site",
  oninput: list,
});
const ranking = h("div", { id: "ranking" });

function list() {
  const wanted = search.value.trim().toLowerCase();
  const found = sites
    .filter((site) => site.run_id && `${site.site} ${site.name}`.toLowerCase().includes(wanted))
    .sort((a, b) =>
      (b.values[measure] ?? Number.MIN_VALUE) - (a.values[measure] ?? Number.MIN_VALUE)
    );
  const rows = found.slice(0, MOST_ROWS).map((
    site,
  ) => [
    [swatch(colour(site.values[measure])), link(site), remarks(site)],
    site.rank,
    number(site.values[measure]),
  ]);
  show(
    ranking,
    table(["Site", "Rank", measures[measure].label], rows),
    found.length > MOST_ROWS &&
      h(
        "p.hint",
        null,
        `The first ${MOST_ROWS} of ${count(found.length, "site")}. Search for any other.`,
      ),
  );
}

function draw(chosen) {
  measure = chosen;
  const scale = logScale(sites.filter((site) => site.run_id).map((site) => site.values[measure]));
  colour = scale.colour;
  for (const site of placed) site.dot.setStyle({ fillColor: colour(site.values[measure]) });
  const keys = scale.classes.map((
    { from, to, colour },
  ) => [colour, from ? [roundNumber(from), " to ", roundNumber(to)] : ["under ", roundNumber(to)]]);
  const { label, unit } = measures[measure];
  legend(
    `${label}, ${unit}, summed over each site's items`,
    [...keys, [ZERO, "Zero"], [NO_DATA, "No data"]],
    placed.length
      ? streetsSwitch
      : h("p", null, "No site has a georeference, so the map is empty."),
  );
  list();
}

// With no background, lines of latitude and longitude say where this is.
const lines = L.layerGroup().addTo(map);
let degreeLabels = [];
function graticule() {
  const box = map.getBounds();
  const step =
    [30, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005].find((s) =>
      box.getEast() - box.getWest() > 4 * s
    ) ?? 0.001;
  const style = { color: "#d5dae1", weight: 1, interactive: false, pane: "tilePane" };
  const between = (low, high) =>
    Array.from(
      { length: Math.floor(high / step) - Math.ceil(low / step) + 1 },
      (_, i) => +((Math.ceil(low / step) + i) * step).toFixed(3),
    );
  lines.clearLayers();
  degreeLabels = [];
  for (const lon of between(box.getWest(), box.getEast())) {
    L.polyline([[-85, lon], [85, lon]], style).addTo(lines);
    degreeLabels.push(() => ({
      text: `${Math.abs(lon)}°${lon < 0 ? "W" : "E"}`,
      x: map.latLngToContainerPoint([0, lon]).x,
      y: map.getSize().y - 18,
    }));
  }
  for (const lat of between(box.getSouth(), box.getNorth())) {
    L.polyline([[lat, box.getWest()], [lat, box.getEast()]], style).addTo(lines);
    degreeLabels.push(() => ({
      text: `${Math.abs(lat)}°${lat < 0 ? "S" : "N"}`,
      x: map.getSize().x - 26,
      y: map.latLngToContainerPoint([lat, 0]).y,
    }));
  }
}

show(
  byId("panel"),
  failed.length > 0 &&
    h(
      "div",
      { id: "failed" },
      h("h2", null, `${count(failed.length, "site")} failed`),
      failed.map((site) =>
        h("details", null, h("summary", null, site.site), h("p.failure", null, site.error))
      ),
    ),
  search,
  ranking,
);
// Open on a measure that some site has: with no population, none has expected deaths.
const first =
  (measures.find((_, i) => sites.some((site) => site.values[i] !== null)) ?? measures[0]).column;
start(
  `Portfolio of ${count(sites.length, "site")}`,
  `Run ${run_id}. Each site links to its own map.`,
  measures,
  draw,
  first,
);
if (placed.length) {
  map.on("moveend", graticule);
  fit(placed.map((site) => [site.lat, site.lon]), 13);
  labelWith(function* () {
    for (const label of degreeLabels) yield { ...label(), faint: true };
    for (const site of placed) {
      const { x, y } = map.latLngToContainerPoint([site.lat, site.lon]);
      yield { text: site.site, x, y: y + 10 };
    }
  });
}
