// Individual risk at any point, from the grid that surface.py packed.

import { inflate, readJson } from "unpack";

const { grid, origin_m: origin, floor_per_year: floor } = readJson("data-surface");

export const FLOOR_PER_YEAR = floor;
export const cellM = grid?.cell_m;

async function field(text) {
  const values = new Int16Array(await inflate(text).arrayBuffer());
  for (let i = 1; i < values.length; i++) values[i] += values[i - 1];
  return values;
}

const [steps, percent] = grid ? await Promise.all([grid.steps, grid.percent].map(field)) : [];

/** The two nodes of an axis about a position, each with its weight; null beyond the ends. */
function between(axis, position) {
  const next = axis.findIndex((node) => node > position);
  if (next < 1) return null;
  const share = (position - axis[next - 1]) / (axis[next] - axis[next - 1]);
  return [[next - 1, 1 - share], [next, share]];
}

function shares(row, column) {
  const stride = grid.share_stride;
  const [high, wide] = [grid.y_m, grid.x_m].map((axis) => Math.ceil(axis.length / stride));
  const about = (node, count) => {
    const [low, share] = [Math.floor(node / stride), (node % stride) / stride];
    return [[low, 1 - share], [Math.min(low + 1, count - 1), share]];
  };
  const parts = grid.hazards.map((_, k) => {
    let part = 0;
    for (const [i, u] of about(row, high)) {
      for (const [j, v] of about(column, wide)) part += u * v * percent[(k * high + i) * wide + j];
    }
    return part;
  });
  const all = parts.reduce((a, b) => a + b, 0);
  return grid.hazards.map((hazard, k) => [hazard, parts[k] / all]).filter(([, s]) => s >= 0.005);
}

/** {perYear, byHazard: [[hazard, share]]}, bilinear as the GeoTIFF is. 0 is under the floor. */
export function riskAt(east, north) {
  const rows = grid && between(grid.y_m, north + origin[1]);
  const columns = grid && between(grid.x_m, east + origin[0]);
  if (!rows || !columns) return { perYear: 0, byHazard: [] };
  let perYear = 0;
  for (const [row, u] of rows) {
    for (const [column, v] of columns) {
      const step = steps[row * grid.x_m.length + column];
      if (step) perYear += u * v * floor * 10 ** ((step - 1) / grid.steps_per_decade);
    }
  }
  if (perYear < floor) return { perYear: 0, byHazard: [] };
  const node = ([[low], [, share]]) => low + share;
  return { perYear, byHazard: shares(node(rows), node(columns)) };
}
