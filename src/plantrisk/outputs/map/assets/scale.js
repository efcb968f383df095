// The colours. Risk darkens steadily, so its order survives colour blindness and a grey print.

// ColorBrewer's YlOrRd (Cynthia Brewer), without its palest step, which is too near to zero.
const RAMP = [
  "#ffeda0",
  "#fed976",
  "#feb24c",
  "#fd8d3c",
  "#fc4e2a",
  "#e31a1c",
  "#bd0026",
  "#800026",
];
const MOST_CLASSES = 7;
// Fewer classes take only the middle of the ramp, so that close values do not look far apart.
const WHOLE_RAMP_CLASSES = 5;

export const ZERO = "#ffffff";
// Zero in the measure shown, for an item that can kill all the same.
export const CAN_KILL = "#e3d0ee";
export const CAN_KILL_EDGE = "#9e1b32";
export const NO_DATA = "#c9ced6";
export const INK = "#1c2633";
export const ACCENT = "#1558d6";
export const MISSED = "#bd0026";

/** The colour at a share of the way from the lowest risk to the highest. */
export function rampStep(share) {
  const step = Math.round(share * (RAMP.length - 1));
  return { colour: RAMP[step], dark: step >= 5 };
}

// A sum that rounding left just under an edge belongs above it.
const lifted = (value) => value * (1 + 1e-5);

export const decadeOf = (value) => Math.floor(Math.log10(lifted(value)));

/**
 * Classes a decade wide, or 1-3-10 where the values are close. The lowest is open where they span
 * too many. Each has {from, to, colour, dark, count}; `classOf` gives null for zero and NaN.
 */
export function logScale(values) {
  let [least, most] = [Infinity, 0];
  for (const v of values) if (v > 0) [least, most] = [Math.min(least, v), Math.max(most, v)];
  const classes = [];
  if (most > 0) {
    const steps = most / least < 300 ? [1, 3] : [1];
    const edges = [];
    const [low, high] = [least, most].map(decadeOf);
    for (let power = low - 1; power <= high + 2; power++) {
      edges.push(...steps.map((step) => Number(`${step}e${power}`)));
    }
    for (let i = 1; i < edges.length; i++) {
      const [from, to] = [edges[i - 1], edges[i]];
      if (to > lifted(least) && from <= lifted(most)) classes.unshift({ from, to, count: 0 });
    }
    if (classes.length > MOST_CLASSES) {
      classes.length = MOST_CLASSES;
      classes.at(-1).from = 0;
    }
    const gaps = Math.max(classes.length, WHOLE_RAMP_CLASSES) - 1;
    const middle = (classes.length - 1) / 2;
    classes.forEach((entry, i) => Object.assign(entry, rampStep(0.5 + (middle - i) / gaps)));
  }
  const classOf = (value) => (value > 0 ? classes.find((c) => lifted(value) >= c.from) : null);
  const counts = { zeros: 0, unknown: 0 };
  for (const value of values) {
    if (value > 0) classOf(value).count++;
    else counts[value === 0 ? "zeros" : "unknown"]++;
  }
  const colour = (value) => classOf(value)?.colour ?? (value === 0 ? ZERO : NO_DATA);
  return { classes, ...counts, classOf, colour };
}
