"""The printable report: one page of HTML with no script, to print or to save as PDF."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from plantrisk.outputs.report.plans import Plans
from plantrisk.outputs.report.results import Results
from plantrisk.outputs.report.sections import (
    assumptions,
    domino,
    effects,
    environment,
    measures,
    omissions,
    people,
    ranking,
    scenarios,
    site,
    uncertainty,
    weather,
)
from plantrisk.outputs.report.sections.criteria import read_criteria
from plantrisk.outputs.report.sections.summary import summary
from plantrisk.outputs.source import run_label
from plantrisk.store.database.run_store import RunStore

REPORT_FILE = "report.html"
_FOLDER = Path(__file__).parent


def write_report(store: RunStore) -> None:
    results = Results(store)
    plans, criteria = Plans(results), read_criteria(results)
    sections = [
        ("site", "Site and inventories", site.blocks(results, plans)),
        ("scenarios", "Scenarios", scenarios.blocks(results)),
        ("weather", "Weather", weather.blocks(results)),
        ("effects", "Effect distances", effects.blocks(results)),
        ("people", "Risk to people", people.blocks(results, plans, criteria)),
        ("items", "Risk by hazard and item", ranking.blocks(results)),
        ("cascades", "Domino effects", domino.blocks(results)),
        ("environment", "Risk to the environment", environment.blocks(results, criteria)),
        ("measures", "Safety measures", measures.blocks(results)),
        ("uncertainty", "Uncertainty", uncertainty.blocks(results)),
        ("not-assessed", "Not assessed", omissions.blocks(results)),
        ("assumptions", "Assumptions", assumptions.blocks(results, criteria)),
    ]
    templates = Environment(
        loader=FileSystemLoader(_FOLDER),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    page = templates.get_template("report.html.jinja").render(
        style=(_FOLDER / "report.css").read_text(encoding="utf-8"),
        settings=store.settings,
        run=run_label(store),
        assessment=results.assessment,
        summary=summary(results, plans, criteria),
        sections=sections,
    )
    (store.folder / REPORT_FILE).write_text(page, encoding="utf-8")
