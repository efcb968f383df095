// The frame of a page that has a map beside a list.

import { document, getComputedStyle, L, requestAnimationFrame } from "browser";
import { byId, h, show } from "dom";

const container = document.querySelector(".folium-map");
byId("stage").prepend(container);
export const map = globalThis[container.id];
map.attributionControl?.setPrefix(false);
L.control.scale({ imperial: false, position: "topright" }).addTo(map);

export const renderer = L.canvas({ tolerance: 4 });
export const readData = (name) => JSON.parse(byId(`data-${name}`).textContent);
export const swatch = (colour) => h("span.swatch", { style: { background: colour } });

export function table(header, rows) {
  const row = (tag, cells) => h("tr", null, cells.map((cell) => h(tag, null, cell)));
  return h(
    "table",
    null,
    h("thead", null, row("th", header)),
    h("tbody", null, rows.map((cells) => row("td", cells))),
  );
}

/** `keys` are [colour, words]. */
export function legend(heading, keys, ...more) {
  const entries = keys.map(([colour, words]) => h("span", null, swatch(colour), words));
  show(byId("legend"), h("strong", null, heading), h("div.keys", null, entries), more);
}

export function fit(bounds, maxZoom) {
  map.invalidateSize({ animate: false });
  const paddingBottomRight = [70, byId("legend").offsetHeight + 60];
  map.fitBounds(bounds, { paddingTopLeft: [70, 50], paddingBottomRight, maxZoom, animate: false });
}

/** Keeps labels on the map. `wanted()` gives {text, x, y, faint}; earlier ones win the room. */
export function labelWith(wanted) {
  const layer = container.appendChild(h("div.labels"));
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = `600 11px ${getComputedStyle(layer).fontFamily}`;
  function place() {
    const size = map.getSize();
    const placed = [];
    for (const { text, x, y, faint } of wanted()) {
      if (x < 0 || y < 0 || x > size.x || y > size.y) continue;
      const half = Math.min(180, pen.measureText(text).width) / 2 + 2;
      if (placed.some((p) => Math.abs(p.x - x) < p.half + half && Math.abs(p.y - y) < 15)) continue;
      if (placed.push({ text, x, y, half, faint }) === 300) break;
    }
    show(
      layer,
      placed.map(({ text, x, y, half, faint }) =>
        h(
          faint ? "span.faint" : "span",
          { style: { left: `${x - half + 2}px`, top: `${y}px` } },
          text,
        )
      ),
    );
  }
  map.on("zoomstart", () => show(layer)).on("move moveend resize", place);
  place();
}

/** Calls `draw` with the number of the measure, now and whenever another is chosen. */
export function start(title, subtitle, measures, draw, first = "risk_value") {
  byId("title").textContent = title;
  byId("subtitle").textContent = subtitle;
  const select = byId("measure");
  show(
    select,
    measures.map(({ column, label }) =>
      h("option", { value: column, selected: column === first }, label)
    ),
  );
  select.addEventListener("change", () => draw(select.selectedIndex));
  draw(select.selectedIndex);
  requestAnimationFrame(() => (document.body.dataset.ready = "true"));
}
