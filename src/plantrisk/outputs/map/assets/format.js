// Numbers and names as people read them. Null or NaN is "no data", which is never shown as 0.

import { h } from "dom";

const grouped = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 3 });
const padding = (digits) =>
  new Intl.NumberFormat("en-GB", {
    minimumSignificantDigits: digits,
    maximumSignificantDigits: digits,
  });
const padded = { 2: padding(2), 3: padding(3) };
const whole = new Intl.NumberFormat("en-GB");

export const unknown = (value) => Number.isNaN(value ?? NaN);
export const count = (n, one, many = `${one}s`) => `${whole.format(n)} ${n === 1 ? one : many}`;

/** As [digits, power of ten]. The power is null where plain digits read better. */
function split(value, significant = 3) {
  const [digits, power] = value.toExponential(significant - 1).split("e");
  return value === 0 || (power >= -2 && power < 6)
    ? [grouped.format(value), null]
    : [digits, +power];
}

const raised = (power) => [...String(power)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("");

/** For the canvas, SVG and attributes, where there is no <sup>. */
export function numberText(value) {
  if (unknown(value)) return "no data";
  const [digits, power] = split(value);
  return power === null ? digits : `${digits}×10${raised(power)}`;
}

const sup = (power) => h("sup", null, String(power).replace("-", "−"));

let riskDigits = 3;

/** Figures that have uncertainty bands support fewer digits than exact ones. */
export function roundRisksTo(digits) {
  riskDigits = digits;
}

export function number(value, significant = riskDigits) {
  if (unknown(value)) return h("span.no-data", null, "no data");
  const [digits, power] = split(value, significant);
  const tag = value === 0 ? "data.zero" : "data";
  return h(
    tag,
    { value },
    power !== null ? [digits, "×10", sup(power)] : value && padded[significant].format(value),
  );
}

/** A round value, such as the edge of a class: 10⁻⁴, 3×10⁻⁴ or 300. */
export function roundNumber(value) {
  const [digits, power] = split(value);
  return power === null ? digits : [+digits === 1 ? "10" : `${+digits}×10`, sup(power)];
}

export const decadeText = (power) =>
  power >= -2 && power < 4 ? grouped.format(10 ** power) : `10${raised(power)}`;

export function percent(share) {
  if (!Number.isFinite(share)) return "–";
  if (share > 0 && share < 0.001) return "<0.1%";
  if (share > 0.999 && share < 1 - 1e-5) return ">99.9%";
  return `${+(100 * share).toFixed(share < 0.1 || share > 0.99 ? 1 : 0)}%`;
}

/** A frequency as a return period, such as "once in 3,100 years". */
export function onceIn(perYear) {
  if (!(perYear > 0) || perYear > 0.5) return "";
  const years = +(1 / perYear).toPrecision(2);
  if (years < 1e6) return `once in ${grouped.format(years)} years`;
  return years < 1e9 ? `once in ${grouped.format(years / 1e6)} million years` : "";
}

export const mass = (kg) => (kg >= 1000 ? `${numberText(kg / 1000)} t` : `${numberText(kg)} kg`);

export const distance = (m) =>
  m >= 1000 ? `${numberText(m / 1000)} km` : `${numberText(+m.toFixed(1))} m`;

export const plain = (name) => name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
