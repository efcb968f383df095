// Stepping through one story or accident on the map.

import { drawArrow } from "arrows";
import { items, links } from "data";
import { byId, h, show } from "dom";
import { boxPx, extent, ring } from "footprints";
import { number } from "format";
import { leaveFrame } from "frames";
import { offerLabel } from "labels";
import { closeButton } from "parts";
import { reveal } from "plan";
import { ACCENT, INK } from "scale";
import { set, watch } from "state";
import { stepOf, stepWords, storyFacts, timed, told } from "stories";
import { rows } from "unpack";
import { vectors } from "vectors";

const MARGIN_M = 15;

const lossesSoFar = () => told().steps.slice(0, stepOf(told()) + 1).flat();

/** The items that the story has reached so far; undefined when no story is being told. */
export const reached = () => told() && new Set(lossesSoFar().map(({ item }) => item));

/** A story with no clock does not say which item hit which of the next step: draw all that could. */
export function storyArrows() {
  const story = told();
  if (timed) {
    return lossesSoFar()
      .filter(({ source }) => source >= 0)
      .map(({ source, item, generation, vector }) => ({
        source,
        target: item,
        vector,
        latest: generation === stepOf(story),
      }));
  }
  const stepOfItem = new Map(lossesSoFar().map(({ item, generation }) => [item, generation]));
  const follows = (row) =>
    links.vector[row] === story.vector &&
    stepOfItem.get(links.source[row]) + 1 === stepOfItem.get(links.target[row]);
  return rows(links, follows).map((link) => ({
    ...link,
    latest: stepOfItem.get(link.target) === stepOf(story),
  }));
}

/** A glow under each item that is lost, the larger for those of this step. */
export function paintLosses(pen, view) {
  if (!told()) return;
  for (const { item, generation } of lossesSoFar()) {
    const [x, y] = [view.x(items.x_m[item]), view.y(items.y_m[item])];
    const inner = items.radius_m[item] * view.scale;
    const outer = inner + (generation === stepOf(told()) ? 34 : 14);
    const glow = pen.createRadialGradient(x, y, inner, x, y, outer);
    glow.addColorStop(0, "#ff8a1fb3");
    glow.addColorStop(1, "#ff8a1f00");
    pen.fillStyle = glow;
    pen.fillRect(x - outer, y - outer, 2 * outer, 2 * outer);
  }
}

export function paintStory(pen, view) {
  const story = told();
  if (!story) return;
  for (const { source, target, latest, vector } of storyArrows()) {
    const { colour, dash } = vectors.get(vector) ?? { colour: INK, dash: [] };
    pen.globalAlpha = latest ? 1 : 0.6;
    drawArrow(pen, view, {
      source,
      target,
      forth: latest ? 2 : 1,
      colour: latest ? ACCENT : colour,
      dash,
    });
  }
  pen.globalAlpha = 1;
  const now = story.steps[stepOf(story)];
  for (const item of reached()) {
    const latest = now.some((loss) => loss.item === item);
    ring(pen, view, item, latest ? ACCENT : INK, latest ? 2.5 : 1);
  }
  if (timed && stepOf(story) > 0) {
    offerLabel(now[0].clock, ACCENT, { beside: boxPx(now[0].item, view), filled: true, rank: 0 });
  }
}

export function stepBy(steps) {
  set({ step: Math.max(0, Math.min(stepOf(told()) + steps, told().steps.length - 1)) });
}

function render() {
  const [story, box] = [told(), byId("map-note")];
  const opening = box.hidden && story;
  box.hidden = !story;
  if (!story) return;
  const [step, last] = [stepOf(story), story.steps.length - 1];
  const go = (label, symbol, by) =>
    h(
      "button.step",
      {
        type: "button",
        "aria-label": label,
        "data-key": label,
        "aria-disabled": String(step + by < 0 || step + by > last),
        onclick: () => stepBy(by),
      },
      symbol,
    );
  const next = go("Next step", "›", 1);
  const words = (timed ? `${story.steps[step][0].clock}, ` : "") + stepWords(story, step);
  show(
    box,
    go("Previous step", "‹", -1),
    next,
    h(
      "div",
      null,
      h("strong", null, words),
      h(
        "span.sub",
        null,
        `Step ${step + 1} of ${last + 1} · `,
        storyFacts(story),
        " · ",
        number(story.frequency_per_year),
        " per year",
      ),
    ),
    closeButton("Close the story", () => set({ story: null, step: 0 })),
  );
  byId("spoken").textContent = words;
  if (opening) next.focus({ preventScroll: true });
}

export function startStepper() {
  watch(["story", "step"], render);
  watch(["story"], () => {
    if (!told()) return;
    const box = extent(told().steps.flat().map(({ item }) => item));
    reveal(box.map((edge, i) => edge + (i < 2 ? -MARGIN_M : MARGIN_M)));
    leaveFrame();
  });
  byId("map-note").addEventListener("keydown", ({ key }) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (by) stepBy(by);
  });
}
