"""Where each spill goes, and the risk to soil, groundwater and surface water."""

import numpy as np
import pandas as pd

from plantrisk.physics.state import column
from plantrisk.risk.environment.assess import Surroundings, assess
from plantrisk.risk.environment.containment import Together
from plantrisk.risk.environment.contents import contents_of
from plantrisk.risk.environment.pools import Ground
from plantrisk.risk.environment.verdict import bund_findings
from plantrisk.store.database.run_store import RunStore

_SPILLS = """
SELECT r.rowid AS release_row, equipment_id, hazard, origin, x_m, y_m, ignited, fire,
       if(origin = 'fire' AND outcome IS NOT NULL, outcome, release) AS release,
       b.frequency_per_year, b.mass_kg, b.duration_s, boils_over IS NOT NULL AS boils_over,
       coalesce(r.rate_kg_s, b.mass_kg / nullif(b.duration_s, 0)) AS rate_kg_s
FROM branches b JOIN releases r USING (release_id)
LEFT JOIN (FROM outcomes WHERE outcome = 'tank_fire') USING (release_id, branch)
LEFT JOIN (SELECT release_id, branch, true AS boils_over FROM outcomes WHERE outcome = 'boilover')
    USING (release_id, branch)
ORDER BY b.rowid
"""
# A large site has millions of losses, so they are joined and sorted as numbers only.
_MEMBERS = """
WITH spills AS MATERIALIZED (
    SELECT branch_row, split_from, b.rowid::INTEGER AS spill
    FROM branch_patterns JOIN branches b USING (release_id, branch) WHERE b.mass_kg > 0
)
SELECT accident, spill FROM kept_losses JOIN spills USING (branch_row, split_from)
"""


def run(store: RunStore) -> None:
    settings = store.settings
    contents = contents_of(store.items(), settings.site.ambient_temperature_c)
    spills = store.query(_SPILLS)
    around = Surroundings(
        Ground.of(settings, store.read("weather")),
        *map(store.input, ("waters", "intakes")),
        *map(store.read, ("hazard_curves", "fragility_curves")),
    )
    releases = store.query("SELECT release_id, equipment_id FROM releases ORDER BY rowid")
    found = assess(spills, releases, contents, around, _together(store, len(spills)), settings)
    for name, rows in found.tables.items():
        store.append(name, rows)
    store.append("branch_spills", found.by_spill.reset_index(names="branch_row"))
    store.append("certain_major", pd.DataFrame({"per_year": [found.certain_per_year]}))
    store.run_script("environment_risk")
    store.add_findings(bund_findings(contents))


def _together(store: RunStore, count: int) -> Together:
    members = store.query(_MEMBERS)
    pairs = np.sort(members["accident"].to_numpy(np.int64) << 32 | members["spill"].to_numpy())
    del members
    number, spill = (pairs >> 32).astype(np.int32), pairs.astype(np.int32)
    del pairs
    accidents = store.query("SELECT accident, frequency_per_year FROM kept_accidents")
    numbers = accidents["accident"].to_numpy(np.int64)
    per_year = np.bincount(numbers, column(accidents, "frequency_per_year")).astype(float)
    spill_per_year = np.bincount(spill, per_year[number], count).astype(float)
    several = (np.bincount(number, minlength=len(per_year)) > 1) & (per_year > 0)
    kept = several[number]
    accident = (np.cumsum(several, dtype=np.int32) - 1)[number[kept]]
    return Together(per_year[several], accident, spill[kept], spill_per_year)
