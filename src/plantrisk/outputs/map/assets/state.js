// What the page shows. It lives in the URL's fragment, so a link or the Back button restores it.

import { history } from "browser";
import { about, core, harmFirst, hazards, itemNumber, items, measures } from "data";

// A plant that holds nothing toxic should not open on a map of zeros.
const firstMeasure =
  [...about.rank_by, "total_per_year"].find((column) => core.suffers[column].some((v) => v > 0)) ??
    about.measures[0].column;

const DEFAULTS = {
  item: null,
  measure: firstMeasure,
  basis: "suffers",
  without: [],
  tab: harmFirst ? "summary" : "ranking",
  view: "list",
  story: null,
  step: 0,
  zone: null,
  at: null,
  receptor: null,
  links: "near",
  contours: harmFirst ? "domino" : "none",
  hide: [],
};

/** Whatever a link names that this run does not have falls back to the default. */
function fromUrl() {
  const query = new URLSearchParams(location.hash.slice(1));
  const read = Object.fromEntries(
    Object.entries(DEFAULTS).map(([key, usual]) => [key, query.get(key) ?? usual]),
  );
  read.item = itemNumber.get(read.item) ?? null;
  read.without = hazards.map((h) => h.hazard).filter((h) => query.getAll("without").includes(h));
  read.hide = query.getAll("hide");
  read.story = core.stories.story_id.find((id) => String(id) === read.story) ?? null;
  read.step = Number.parseInt(read.step) || 0;
  if (!measures.has(read.measure)) read.measure = DEFAULTS.measure;
  if (read.item !== null && !query.has("tab")) read.tab = "item";
  return read;
}

function toUrl() {
  const query = new URLSearchParams();
  for (const key of Object.keys(DEFAULTS)) {
    const [value, usual] = [
      state[key],
      key === "tab" && state.item !== null ? "item" : DEFAULTS[key],
    ];
    if (Array.isArray(value)) value.forEach((entry) => query.append(key, entry));
    else if (value !== usual) query.set(key, key === "item" ? items.id[value] : value);
  }
  return `#${query}`;
}

// The last two stay out of the URL. Opening a link must never fetch a background.
export const state = { ...fromUrl(), background: "none", detailOf: null };
const listeners = [];

/** Call `listener` now, and whenever one of `keys` changes. */
export function watch(keys, listener) {
  listeners.push([keys, listener]);
  listener();
}

function apply(changes) {
  const changed = Object.keys(changes).filter((key) => String(changes[key]) !== String(state[key]));
  Object.assign(state, changes);
  for (const [keys, listener] of listeners) if (keys.some((k) => changed.includes(k))) listener();
  return changed;
}

export function set(changes) {
  const changed = apply(changes);
  if (changed.includes("item")) history.pushState(null, "", toUrl());
  else if (changed.length) history.replaceState(null, "", toUrl());
}

let tabBeforeItem = DEFAULTS.tab;

export function selectItem(item) {
  if (state.tab !== "item") tabBeforeItem = state.tab;
  const tab = item !== null ? "item" : tabBeforeItem;
  set({ item, tab, story: null, step: 0, zone: null, at: null, receptor: null });
}

export const shownHazards = () => hazards.filter((h) => !state.without.includes(h.hazard));

export const layerOn = (layer) => !state.hide.includes(layer);

/** Whether the run gives this measure by the item that starts it, too. */
export const canStart = (column = state.measure) => core.starts[column].length > 0;

/** Which item the map books the risk to: the one that "suffers" it, or the one that "starts" it. */
export const basis = () => (state.basis === "starts" && canStart() ? "starts" : "suffers");

globalThis.addEventListener("hashchange", () => apply(fromUrl()));
