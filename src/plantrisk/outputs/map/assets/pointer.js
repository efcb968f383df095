// Pointing at the map: a tip on hover; a click or Enter to select an item, or to read the risk.

import { document } from "browser";
import { items, measures } from "data";
import { byId, h, show } from "dom";
import { extent, inSight, isPipe, itemAt, ring } from "footprints";
import { number } from "format";
import { insetShown } from "inset";
import { fit, map, repaint, sight } from "plan";
import { closeProbe, probeAt, probeReceptor, probing } from "probe";
import { receptorAt } from "receptors";
import { current } from "risk";
import { selectItem, set, state, watch } from "state";

const MOUSE_REACH_PX = 4;

const tooltip = byId("tooltip");
export let hovered = [];

/** Outline items on the map, as when the pointer is on their row of a list. Null is none. */
export function highlight(...some) {
  const next = some.filter((item) => item !== null);
  if (String(next) !== String(hovered)) repaint();
  hovered = next;
}

export function paintHighlight(pen, view) {
  for (const item of hovered) if (item !== state.item) ring(pen, view, item);
}

/** The receptor or else the item at a pixel. A mark is drawn over the items. */
function target(x, y, view, reachPx) {
  const receptor = receptorAt(x, y, view);
  return { receptor, item: receptor ? null : itemAt(x, y, view, reachPx) };
}

function choose(x, y, reachPx) {
  const view = sight();
  const { item, receptor } = target(x, y, view, reachPx);
  if (receptor) probeReceptor(receptor);
  else if (item !== null) selectItem(item);
  else probeAt(view.east(x), view.north(y));
}

function point({ containerPoint: { x, y } }) {
  const view = sight();
  const { item, receptor } = target(x, y, view, MOUSE_REACH_PX);
  highlight(item);
  map.getContainer().classList.toggle("pointing", item !== null || receptor !== undefined);
  tooltip.hidden = item === null;
  if (item === null) return;
  show(
    tooltip,
    h("strong", null, items.id[item]),
    items.name[item] !== items.id[item] && h("div", null, items.name[item]),
    h("div", null, number(current().values[item]), ` ${measures.get(state.measure).unit}`),
  );
  const left = x + 14 + tooltip.offsetWidth > view.width ? x - 14 - tooltip.offsetWidth : x + 14;
  const top = Math.min(y + 14, view.height - tooltip.offsetHeight - 4);
  tooltip.style.translate = `${Math.max(left, 0)}px ${top}px`;
}

function reveal() {
  const view = sight();
  if (state.item === null || state.story !== null) return;
  const tooSmall = view.scale < 0.7 && !isPipe(state.item) &&
    !(insetShown() && items.id.length < 200);
  if (tooSmall) fit(extent([state.item]), { maxZoom: 1.5 });
  else if (!inSight(state.item, view)) {
    map.panTo([items.y_m[state.item], items.x_m[state.item]], { animate: false });
  }
}

export function startPointer() {
  map.on("mousemove", point);
  map.on("mouseout movestart click", () => {
    tooltip.hidden = true;
    highlight(null);
  });
  map.on(
    "click",
    ({ containerPoint: { x, y }, originalEvent }) =>
      choose(x, y, originalEvent.pointerType === "mouse" ? MOUSE_REACH_PX : undefined),
  );
  const container = map.getContainer();
  container.addEventListener("keydown", ({ key, target: focused }) => {
    if (key === "Enter" && focused === container) choose(sight().width / 2, sight().height / 2);
  });
  // Leaflet focuses the map at a click, which browsers take for a move by keyboard.
  for (const type of ["keydown", "pointerdown"]) {
    const mark = () => document.body.classList.toggle("by-keyboard", type === "keydown");
    globalThis.addEventListener(type, mark, { capture: true });
  }
  byId("skip").addEventListener("click", () => container.focus());
  // Before Leaflet, which keeps the keys of a focused map to itself.
  globalThis.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || event.target.matches("input[type=search]")) return;
    if (state.story !== null) set({ story: null, step: 0 });
    else if (probing()) closeProbe();
    else selectItem(null);
  }, { capture: true });
  watch(["item"], reveal);
}
