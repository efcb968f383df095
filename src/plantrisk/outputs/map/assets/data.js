// The run's data. An item is known by its number, which is its place in the stored ranking.

import { readJson, rows, size, table, unpack } from "unpack";

export const about = readJson("data-about");
export const core = await unpack("data-core");

export const items = core.items;
export const itemCount = size(items);
export const itemNumber = new Map(items.id.map((id, number) => [id, number]));
export const measures = new Map(about.measures.map((measure) => [measure.column, measure]));

export const allHazards = rows(table(about.hazards));
export const hazards = allHazards.filter((hazard) => hazard.has_data);
export const hazardNamed = new Map(allHazards.map((hazard) => [hazard.hazard, hazard]));
export const HARM_TO_PEOPLE = ["deaths_per_year", "lethal_area_m2_per_year"];
export const harmFirst = HARM_TO_PEOPLE.includes(about.rank_by[0]);
export const incomplete = about.omissions.some((omission) => omission.blocks_verdict);
export const ground = readJson("data-ground");
export const links = core.links;
