"""The stages of a run, in order. Prefect and `--direct` both follow this list."""

from dataclasses import dataclass
from importlib import import_module

from plantrisk.plant.hazard_tables import HAZARD_TABLES
from plantrisk.store.database.run_store import RunStore


@dataclass(frozen=True)
class Stage:
    """A function in `plantrisk.stages`, imported only when it runs, to keep start-up short."""

    name: str
    title: str
    module: str
    arguments: tuple[str, ...] = ()

    def run(self, store: RunStore) -> None:
        import_module(f"plantrisk.stages.{self.module}").run(store, *self.arguments)


STAGES = (
    Stage("ingest", "Reading the study", "ingest"),
    *(
        Stage(name, f"Releases: {name.replace('_', ' ')}", "releases", (name,))
        for name in HAZARD_TABLES
    ),
    Stage("curves", "Releases: hazard curves", "curves"),
    Stage("trees", "Event trees", "trees"),
    Stage("links", "Escalation links", "links"),
    Stage("cascade", "Domino cascades", "cascade"),
    Stage("risk", "Risk per item", "risk"),
    Stage("terms", "Uncertain inputs", "terms"),
    Stage("stories", "Cascade stories", "stories"),
    Stage("effects", "Fires, blasts and clouds", "effects"),
    Stage("contours", "Risk contours", "contours"),
    Stage("people", "Risk to people", "people"),
    Stage("environment", "Spills to soil and water", "environment"),
    Stage("accidents", "Leading accidents", "accidents"),
    Stage("criteria", "Risk criteria", "criteria"),
    Stage("ranking", "Ranking", "ranking"),
    Stage("priorities", "What to fix first", "priorities"),
    Stage("uncertainty", "Uncertainty", "uncertainty"),
    Stage("workbook", "Workbook", "workbook"),
    Stage("report", "Report", "report"),
    Stage("layers", "GIS layers", "layers"),
    Stage("map", "Map", "map"),
)
