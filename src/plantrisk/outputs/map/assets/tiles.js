// Street and satellite backgrounds. Fetching a tile tells its server where the plant is, so none
// is fetched until the user asks, and the choice is never kept in the URL.

import { ground } from "data";
import { byId, h } from "dom";
import { drawImage } from "ground";
import { repaint } from "plan";
import { state } from "state";

export const SOURCES = {
  street: {
    url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    owner: "OpenStreetMap",
    credit: "© OpenStreetMap contributors",
    maxZoom: 19,
  },
  satellite: {
    url:
      "https://server.arcgisonline.com/ArcGIS/rest/services/World_Imagery/MapServer/tile/{z}/{y}/{x}",
    owner: "Esri",
    credit:
      "Tiles © Esri. Source: Esri, i-cubed, USDA, USGS, AEX, GeoEye, Getmapping, Aerogrid, IGN, IGP, UPR-EGP, and the GIS User Community",
    maxZoom: 18,
  },
};

export const { mercator } = ground;
const WORLD_M = 2 * Math.PI * 6378137;
const TILE_PX = 256;
const SETTLE_MS = 200;
const images = new Map();
let settling;

/** The page's [east, north] of a point in Web Mercator. */
export function fromMercator(x, y) {
  const [u, v] = [x - mercator.centre[0], y - mercator.centre[1]];
  const terms = [1, u, v, u * u, u * v, v * v];
  return [mercator.east, mercator.north].map((c) =>
    terms.reduce((sum, term, i) => sum + term * c[i], 0)
  );
}

/** Each tile in sight, as {url, corners}. */
function tilesInSight(view, source) {
  const stretch = 1 / mercator.east[1];
  const wanted = Math.round(Math.log2((WORLD_M * view.scale) / stretch / TILE_PX));
  const zoom = Math.max(0, Math.min(source.maxZoom, wanted));
  const [across, side] = [2 ** zoom, WORLD_M / 2 ** zoom];
  const column = (x) =>
    Math.floor((mercator.centre[0] + view.east(x) * stretch + WORLD_M / 2) / side);
  const row = (y) =>
    Math.floor((WORLD_M / 2 - mercator.centre[1] - view.north(y) * stretch) / side);
  const corner = (i, j) => fromMercator(i * side - WORLD_M / 2, WORLD_M / 2 - j * side);
  const tiles = [];
  // The margin covers what the first-order guess of the range leaves out.
  for (let i = column(-32); i <= column(view.width + 32); i++) {
    for (let j = Math.max(row(-32), 0); j <= Math.min(row(view.height + 32), across - 1); j++) {
      const url = source.url
        .replace("{z}", zoom)
        .replace("{x}", (i + across) % across)
        .replace("{y}", j);
      tiles.push({ url, corners: [corner(i, j), corner(i + 1, j), corner(i, j + 1)] });
    }
  }
  return tiles;
}

function fetchTiles(tiles) {
  for (const { url } of tiles) {
    if (!images.has(url)) {
      images.set(url, h("img", { src: url, onload: repaint, onerror: repaint }));
    }
  }
}

export function paintTiles(pen, view) {
  const source = mercator && SOURCES[state.background];
  const credit = byId("credit");
  credit.hidden = !source;
  clearTimeout(settling);
  if (!source) return images.clear();

  const tiles = tilesInSight(view, source);
  settling = setTimeout(fetchTiles, SETTLE_MS, tiles);
  const arrived = tiles.filter(({ url }) => images.get(url)?.complete);
  const sound = arrived.filter(({ url }) => images.get(url).naturalWidth);
  for (const { url, corners } of sound) drawImage(pen, view, images.get(url), corners, 0.6);
  // A veil, so that the risk and the arrows stay the first thing seen.
  pen.fillStyle = "#ffffff59";
  pen.fillRect(0, 0, view.width, view.height);
  credit.textContent = sound.length < arrived.length
    ? `${source.owner} sent no background. Either there is no network, or it refuses pages opened from a file.`
    : source.credit;
}
