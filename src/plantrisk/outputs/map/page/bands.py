"""The bands of the site, the items and the receptors, and the inputs behind them."""

import pandas as pd

from plantrisk.outputs.map.page.plan import Plan
from plantrisk.store.database.run_store import RunStore
from plantrisk.store.queries.bands import DIGITS

_BANDS = f"""
SELECT measure, equipment_id, receptor_id,
       format('{{:.{DIGITS - 1}e}}', COLUMNS('^p[09]5$'))::DOUBLE
FROM risk_percentiles WHERE p95 > p05 * 1.001 ORDER BY rowid
"""
_DRIVERS = """
SELECT d.* REPLACE (round(share, 3) AS share), error_factor, assumed::TINYINT AS assumed
FROM uncertainty_drivers d JOIN uncertain_inputs USING (input) WHERE share >= 0.01 ORDER BY d.rowid
"""


def bands(store: RunStore, plan: Plan, receptors: pd.Series) -> dict[str, pd.DataFrame]:
    """`receptors` are the ids of those on the page."""

    def shown(sql: str) -> pd.DataFrame:
        rows = store.query(sql)
        rows = rows[rows["receptor_id"].isna() | rows["receptor_id"].isin(receptors)]
        return plan.numbered(rows, equipment_id="item")

    return {
        # In order, the item numbers deflate to little.
        "bands": shown(_BANDS).sort_values(["item"], kind="stable"),
        "drivers": shown(_DRIVERS),
        "rank_chances": plan.numbered(store.read("rank_chances"), equipment_id="item"),
        "criteria_chances": store.read("criteria_chances"),
    }
