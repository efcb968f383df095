"""The improvements, whatever their actions, and the best set of them."""

import pandas as pd

from plantrisk.outputs.map.page.plan import Plan
from plantrisk.store.database.run_store import RunStore
from plantrisk.store.queries.reading import columns_of


def improvement_tables(store: RunStore, plan: Plan) -> dict[str, pd.DataFrame]:
    rows = store.query("FROM improvements ORDER BY improvement_id")
    changed = [plan.numbers(ids).tolist() for ids in rows.pop("equipment_ids")]
    has_set = columns_of(store.connection, "improvement_set")
    return {
        "improvements": rows.assign(items=pd.Series(changed, dtype=object)),
        "improvement_hazards": store.read("improvement_hazards"),
        "improvement_set": store.read("improvement_set") if has_set else pd.DataFrame(),
    }
