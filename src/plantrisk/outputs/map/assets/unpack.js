// Reads back the tables that packing.py wrote.

import { document } from "browser";

const TENS = Array.from({ length: 309 }, (_, power) => Number(`1e${power}`));

function float(digits, power) {
  if (!digits) return power ? null : 0;
  return power < 0 ? digits / TENS[-power] : digits * TENS[power];
}

function decode(column) {
  if (Array.isArray(column)) return column;
  if (column.digits) return column.digits.map((digits, i) => float(digits, column.powers[i]));
  return column.codes.map((code) => column.distinct[code] ?? null);
}

/** A table as {column: array}. */
export function table(columns) {
  return Object.fromEntries(Object.entries(columns).map(([name, c]) => [name, decode(c)]));
}

export const size = (columns) => Object.values(columns)[0]?.length ?? 0;

/** The rows of a table as objects: all, or those whose index passes `keep`. */
export function rows(columns, keep = () => true) {
  const names = Object.keys(columns);
  const found = [];
  for (let i = 0, count = size(columns); i < count; i++) {
    if (keep(i)) found.push(Object.fromEntries(names.map((name) => [name, columns[name][i]])));
  }
  return found;
}

export const readJson = (id) => JSON.parse(document.getElementById(id).textContent);

/** What base 64 text inflates to, as a response to read. */
export function inflate(base64, format = "deflate") {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream(format)));
}

/** The tables of a packed element, by name. */
export async function unpack(id) {
  const tables = await inflate(document.getElementById(id).textContent, "gzip").json();
  return Object.fromEntries(Object.entries(tables).map(([name, t]) => [name, table(t)]));
}
