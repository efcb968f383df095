// The cascade's stories, or with physical escalation the leading accidents, as a list.

import { core, items } from "data";
import { h } from "dom";
import { count, number, percent } from "format";
import { dataTable, groupBy, hazardDot, hazardLabel, longList, note, section } from "parts";
import { set, state } from "state";
import { rows } from "unpack";

/** An accident has a clock, and says which loss caused which. */
export const timed = "clock" in core.steps;
const LISTED_STEPS = 2;

/** Each story by its id, with `steps`: the losses of each step. */
const stories = new Map(
  rows(core.stories).map((story) => [story.story_id, { ...story, steps: [] }]),
);
for (const loss of rows(core.steps)) {
  (stories.get(loss.story_id).steps[loss.generation] ??= []).push(loss);
}

const shownStories = () =>
  [...stories.values()].filter((story) => !state.without.includes(story.hazard));

export const told = () => stories.get(state.story);
export const stepOf = (story) => Math.max(0, Math.min(state.step, story.steps.length - 1));
export const leadingCascade = () => shownStories().find((story) => story.steps.length > 1);

function some(texts, joiner, most) {
  const shown = texts.slice(0, most).join(joiner);
  return texts.length > most ? `${shown} and ${texts.length - most} more` : shown;
}

const ids = (losses) => losses.map(({ item }) => items.id[item]);

export function stepWords(story, step, most = 6) {
  const losses = story.steps[step];
  if (!timed) {
    const who = some(ids(losses), ", ", most);
    return step
      ? `The ${story.vector} ruins ${who}`
      : `${story.vector === "fire" ? "Fire at" : "Collapse of"} ${who}`;
  }
  if (losses.length === 1) return losses[0].words;
  // "T1 spill" and "T2 spill" read as "T1, T2 spill". The rarer outcomes come first.
  const around = ({ item, words }) => {
    const id = items.id[item];
    const at = words.startsWith(`${id} `) ? 0 : words.lastIndexOf(`${id}: `);
    return [words.slice(0, at), words.slice(at + id.length)];
  };
  const parts = [...groupBy(losses, (loss) => around(loss)[1]).values()]
    .sort((a, b) => a.length - b.length)
    .map((same) => some(ids(same), ", ", Math.ceil(most / 2)) + around(same[0])[1]);
  return around(losses[0])[0] + parts.join("; ");
}

function sequence(story) {
  if (!timed) return story.steps.map((losses) => some(ids(losses), " + ", 6)).join(" → ");
  const first = story.steps.slice(0, LISTED_STEPS).map((_, step) => stepWords(story, step, 2));
  return first.join(" → ") + (story.steps.length > LISTED_STEPS ? " → …" : "");
}

export const storyFacts = (story) => [
  hazardDot(story.hazard),
  hazardLabel(story.hazard),
  timed ? ` · ${count(story.losses, "loss", "losses")}` : ` · by ${story.vector}`,
  story.deaths > 0 && [" · ", number(story.deaths), " deaths"],
];

function timeline(story) {
  const line = (losses, step) =>
    h(
      "li",
      null,
      h(
        "button",
        {
          type: "button",
          "data-key": `step ${step}`,
          "aria-current": step === stepOf(story) && "step",
          class: step > stepOf(story) && "muted",
          onclick: () => set({ step }),
        },
        h("span.clock", null, losses[0].clock),
        h("span", null, stepWords(story, step)),
      ),
    );
  return h(
    "ol.timeline",
    null,
    story.steps.map(line),
    story.untold > 0 && h("li.sub", null, `and ${count(story.untold, "more loss", "more losses")}`),
  );
}

function storyRow(story) {
  const current = story.story_id === state.story;
  return h(
    "li",
    null,
    h(
      "button",
      {
        type: "button",
        "data-story": story.story_id,
        "data-key": `story ${story.story_id}`,
        "aria-pressed": String(current),
        onclick: () => set({ story: current ? null : story.story_id, step: 0 }),
      },
      h(
        "span",
        null,
        h("span.sequence", null, sequence(story)),
        h("span.sub", null, storyFacts(story)),
      ),
      h("span.number", null, number(story.frequency_per_year)),
    ),
    current && timed && timeline(story),
  );
}

/** The one that is being told is listed however far down it stands. */
const storyList = (key, list, first) =>
  longList(key, list, (listed) => {
    const extra = list.includes(told()) && !listed.includes(told()) ? [told()] : [];
    return h("ol.stories", null, [...extra, ...listed].map(storyRow));
  }, first);

export function itemStories(item) {
  const own = shownStories().filter((story) =>
    story.steps.flat().some((loss) => loss.item === item)
  );
  return (
    own.length > 0 &&
    section(
      [
        timed ? "Its leading accidents" : "Its most frequent stories",
        h("span.sub", null, "per year"),
      ],
      storyList(`stories ${item}`, own, 5),
      !timed && note("Fire after an earthquake has no stories, but is in every figure above."),
    )
  );
}

export function storiesView() {
  const list = shownStories();
  const coverage = rows(core.coverage).filter(
    (row) => !state.without.includes(row.hazard) && row.total_per_year > 0,
  );
  const each = timed
    ? "Those with most expected deaths come first. An accident of several losses is one of many samples, so its own frequency is small."
    : "Each is one exact history in which an item ruins another.";
  return [
    section(
      [timed ? "Leading accidents" : "Most frequent cascades", h("span.sub", null, "per year")],
      note(
        list.length
          ? `${each} Select one to step through it on the map.`
          : "No stored story has a domino step under these hazards.",
      ),
      storyList("stories", list, 12),
    ),
    coverage.length > 0 &&
    section(
      "How much the stored stories cover",
      dataTable(
        "coverage",
        ["Hazard", "By", "Stories>", "Of all frequency>"],
        coverage.map((row) => [
          hazardLabel(row.hazard),
          row.vector,
          row.stories.toLocaleString("en-GB"),
          percent(row.covered_share),
        ]),
      ),
      note(
        "These count histories that stop at the first item too, which are not listed above, and the page lists only the most frequent of the rest. Fire after an earthquake has no stories. The risk figures cover every history, stored or not.",
      ),
    ),
  ];
}
