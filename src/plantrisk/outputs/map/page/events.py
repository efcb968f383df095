"""The cascade's stories, and the map of possible sequences with the plant's frequencies."""

import pandas as pd

from plantrisk.outputs.map.page.plan import Plan
from plantrisk.store.database.run_store import RunStore
from plantrisk.store.queries.timelines import has_timelines, timelines

# Of each hazard and vector. A longer list is for SQL, not for reading.
MOST_STORIES = 2_000
MOST_LOSSES = 40


def story_tables(store: RunStore, plan: Plan) -> dict[str, pd.DataFrame]:
    """The most frequent stories in which one item ruins another."""
    if has_timelines(store.connection):
        return _timeline_tables(store, plan)
    listed = (
        "SELECT story_id, hazard, vector, frequency_per_year FROM stories "
        "WHERE story_id IN (SELECT story_id FROM story_steps WHERE generation > 0) "
        "QUALIFY row_number() OVER (PARTITION BY hazard, vector ORDER BY story_id) <= ?"
    )
    steps = store.query(
        f"SELECT s.* FROM story_steps s SEMI JOIN ({listed}) USING (story_id) "
        "ORDER BY story_id, generation, s.rowid",
        [MOST_STORIES],
    )
    return {
        "stories": store.query(f"{listed} ORDER BY story_id", [MOST_STORIES]),
        "steps": plan.numbered(steps, equipment_id="item"),
        "coverage": store.read("story_coverage"),
    }


def _timeline_tables(store: RunStore, plan: Plan) -> dict[str, pd.DataFrame]:
    """The leading accidents that kill or spread, as stories.

    The losses that one cause brings about at one time are one step.
    """
    accidents = store.query(
        "SELECT accident_id AS story_id, hazard, frequency_per_year, deaths, losses FROM accidents "
        "WHERE losses > 1 OR deaths > 0 ORDER BY frequency_per_year * deaths DESC, accident_id"
    )
    events = timelines(store.connection, accidents["story_id"].tolist(), MOST_LOSSES)
    steps = pd.DataFrame(
        [
            (accident, e.equipment_id, e.source_id, e.origin, e.clock, e.words)
            for accident, own in events.items()
            for e in own
        ],
        columns=["story_id", "equipment_id", "source_id", "vector", "clock", "words"],
    )
    cause = steps[["story_id", "source_id", "vector", "clock"]].fillna("")
    steps["generation"] = (
        cause.ne(cause.shift()).any(axis=1).groupby(steps["story_id"]).cumsum() - 1
    )
    return {
        "stories": accidents.assign(untold=(accidents["losses"] - MOST_LOSSES).clip(lower=0)),
        "steps": plan.numbered(steps, equipment_id="item", source_id="source"),
        "coverage": store.read("story_coverage")[:0],
    }


def sequence_tables(store: RunStore) -> dict[str, pd.DataFrame]:
    """The allowed sequences, and the site's releases by what caused them and how they end."""
    return {
        "sequences": store.read("sequences"),
        "endings": store.query(
            # The map of sequences has one kind of damage for heat, blast and fragments.
            "SELECT hazard, if(origin IN ('initiating', 'fall'), origin, 'fire') AS origin, "
            "if(ignited, 'fire', 'dispersion') AS consequence, "
            "sum(frequency_per_year) AS frequency_per_year FROM branch_risk "
            "GROUP BY ALL ORDER BY ALL"
        ),
    }
