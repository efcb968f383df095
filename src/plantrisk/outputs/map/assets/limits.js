// The risk criteria, and which of their limits a figure is over.

import { core } from "data";
import { rows } from "unpack";

export const criteria = rows(core.criteria);

export const receptorField = (field, id) => core.receptors[field][core.receptors.id.indexOf(id)];

// A criterion is judged at the worst of those to whom it applies, which tells who they are.
const individual = criteria
  .filter(({ measure }) => measure === "individual")
  .map((row) => ({ ...row, workers: receptorField("workers", row.receptor_id) }));

/** The criteria of individual risk that a figure is over: for workers, the public, or either. */
export const limitsOver = (perYear, workers) =>
  individual.filter(
    (row) => perYear > row.limit_per_year && (workers === undefined || row.workers === workers),
  );
