// The individual risk at a chosen point or receptor, on a card beside it.

import { receptorBand } from "bands";
import { limitsOver } from "limits";
import { core, hazards, incomplete, items } from "data";
import { byId, h, show } from "dom";
import { nearestPoint } from "footprints";
import { distance, number, onceIn, percent, plain, roundNumber } from "format";
import {
  bar,
  closeButton,
  groupBy,
  hazardColour,
  hazardDot,
  hazardLabel,
  itemButton,
  sum,
} from "parts";
import { presentText, receptors } from "receptors";
import { INK } from "scale";
import { set, state, watch } from "state";
import { cellM, FLOOR_PER_YEAR, riskAt } from "surface";
import { rows } from "unpack";

const card = byId("probe");
const GAP_PX = 18;

const chosenReceptor = () => receptors.find(({ id }) => id === state.receptor);

function chosenPoint() {
  const receptor = chosenReceptor();
  const point = receptor ? [receptor.x_m, receptor.y_m] : state.at?.split(",").map(Number);
  return point?.length === 2 && point.every(Number.isFinite) ? point : null;
}

export const probeAt = (east, north) =>
  set({ at: `${east.toFixed(1)},${north.toFixed(1)}`, receptor: null, story: null, step: 0 });
export const probeReceptor = ({ id }) => set({ receptor: id, at: null, story: null, step: 0 });
export const closeProbe = () => set({ at: null, receptor: null });
export const probing = () => chosenPoint() !== null && state.story === null;

export function riskFigure(perYear) {
  if (!hazards.length) return number(NaN);
  return perYear >= FLOOR_PER_YEAR ? number(perYear) : ["under ", roundNumber(FLOOR_PER_YEAR)];
}

function limitLine(perYear, receptor) {
  const over = limitsOver(perYear, receptor?.workers);
  return (
    over.length > 0 &&
    h(
      "p.worse",
      null,
      receptor ? "Over the limit" : "Someone here would be over the limit",
      ` (${over.map(({ name }) => name).join("; ")}).`,
    )
  );
}

function contributorLine(receptor) {
  const parts = rows(core.contributors, (i) => core.contributors.receptor_id[i] === receptor.id);
  const leading = [...groupBy(parts, (part) => part.item)]
    .map(([item, own]) => [item, sum(own.map((part) => part.share))])
    .sort((a, b) => b[1] - a[1])
    .slice(0, 3);
  return (
    leading.length > 0 &&
    h("p", null, "Main sources: ", leading.map(([item], i) => [i > 0 && ", ", itemButton(item)]))
  );
}

function placeText(east, north) {
  const away = (item) => {
    const [x, y] = nearestPoint(item, east, north);
    return Math.hypot(x - east, y - north);
  };
  const nearest = items.id.reduce((best, _, item) => (away(item) < away(best) ? item : best), 0);
  return `${distance(Math.round(away(nearest)))} from ${items.id[nearest]}`;
}

function render() {
  card.hidden = !probing();
  if (card.hidden) return;
  const [point, receptor] = [chosenPoint(), chosenReceptor()];
  const onGrid = riskAt(...point);
  const perYear = receptor?.individual_risk_per_year ?? onGrid.perYear;
  const byHazard = onGrid.byHazard.toSorted((a, b) => b[1] - a[1]);
  show(
    card,
    closeButton("Close the risk at this point", closeProbe),
    h("strong", null, receptor?.name ?? "Individual risk here"),
    h("span.sub", null, receptor ? presentText(receptor) : placeText(...point)),
    h(
      "p",
      null,
      h("span.figure", { id: "probe-risk" }, riskFigure(perYear)),
      h("span.muted", null, " per year"),
      h("span.sub", null, plain(onceIn(perYear))),
    ),
    receptor && receptorBand(receptor.id, "90% band: "),
    limitLine(perYear, receptor),
    incomplete && h("p.open", null, "The assessment is incomplete, so it may be higher."),
    receptor && contributorLine(receptor),
    byHazard.length > 0 && [
      bar(byHazard.map(([hazard, share]) => [share, hazardColour(hazard)])),
      h(
        "p.shares",
        null,
        byHazard.map(([hazard, share]) =>
          h("span", null, hazardDot(hazard), `${hazardLabel(hazard)} ${percent(+share.toFixed(2))}`)
        ),
      ),
    ],
    h(
      "p.note",
      null,
      "Chance of death, always there and outdoors. All hazards with data, with domino",
      receptor?.rings.length > 0 && ", at its worst point",
      !receptor && cellM && `, from a grid of ${distance(cellM)} at the plant`,
      ".",
    ),
  );
  byId("spoken").textContent = card.innerText.slice(1).replaceAll("10−", "10 to the minus ");
}

/** Marks the point, and keeps the card beside it. A narrow screen has the card under the map. */
export function paintProbe(pen, view) {
  if (!probing()) return;
  const [east, north] = chosenPoint();
  const [x, y] = [view.x(east), view.y(north)];
  pen.beginPath();
  pen.arc(x, y, chosenReceptor() ? 13 : 6, 0, 2 * Math.PI);
  for (const [strokeStyle, lineWidth] of [["#fff", 5], [INK, 2]]) {
    Object.assign(pen, { strokeStyle, lineWidth }).stroke();
  }
  if (!chosenReceptor()) pen.fillRect(x - 1, y - 1, 2, 2);
  const { offsetWidth: width, offsetHeight: height } = card;
  const within = (px, room) => `${Math.round(Math.max(8, Math.min(px, room - 8)))}px`;
  const beside = [x + GAP_PX, x - GAP_PX - width].find((at) => at > 0 && at + width < view.width);
  const under = y < view.height / 2 ? y + GAP_PX : y - GAP_PX - height;
  card.style.setProperty("--left", within(beside ?? x - width / 2, view.width - width));
  card.style.setProperty("--top", within(beside ? y - 30 : under, view.height - height));
}

export const startProbe = () => watch(["at", "receptor", "story"], render);
