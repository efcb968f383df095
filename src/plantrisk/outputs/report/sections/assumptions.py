"""The warnings, the assumptions, the settings and the sources of a run."""

import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path

from pydantic import BaseModel

from plantrisk.outputs.report.blocks import (
    Block,
    Bullets,
    Column,
    Row,
    Text,
    figure,
    table,
    words,
)
from plantrisk.outputs.report.numbers import given
from plantrisk.outputs.report.results import Results
from plantrisk.plant.errors import name_some
from plantrisk.reference.risk_criteria import default_criteria

_MOST_FINDINGS = 100
_TREES = """
SELECT tree, tree_reason, list(DISTINCT equipment_id ORDER BY equipment_id) AS items
FROM branches JOIN releases USING (release_id) WHERE origin = 'initiating'
GROUP BY ALL ORDER BY 1, 2
"""
_FILES = """
SELECT unnest(map_keys(input_hashes)) AS file, unnest(map_values(input_hashes)) AS hash
FROM runs WHERE run_number = (SELECT max(run_number) FROM runs) ORDER BY file
"""


def _findings(heading: str, findings: list[str]) -> Iterator[Block]:
    yield Bullets([("", finding) for finding in findings[:_MOST_FINDINGS]], heading)
    if (rest := len(findings) - _MOST_FINDINGS) > 0:
        yield Text(f"{rest:,} more are on the workbook's sheet Findings.", "caution")


def _method(escalation: str) -> Bullets:
    texts = tomllib.loads(Path(__file__).with_name("method.toml").read_text(encoding="utf-8"))
    return Bullets([("", text) for text in (*texts["all"], *texts[escalation])], "The method")


def _in_words(value: object) -> str:
    if isinstance(value, Mapping):
        if len(value) > 2 and len(set(map(str, value.values()))) == 1:
            return f"{_in_words(next(iter(value.values())))} for {', '.join(value)}"
        return "; ".join(f"{key}: {_in_words(entry)}" for key, entry in value.items()) or "none"
    if isinstance(value, tuple | list):
        return ", ".join(map(_in_words, value)) or "none"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _settings(section: BaseModel, defaults: BaseModel, prefix: str = "") -> Iterator[Row]:
    for name, field in type(section).model_fields.items():
        if (value := getattr(section, name)) is not None:
            yield {
                "setting": f"{prefix}{name}",
                "value": _in_words(value),
                "changed": "" if value == getattr(defaults, name) else "changed",
                "meaning": (field.description or "").replace("`", ""),
            }


def _endpoint(substance: Row) -> str:
    level = substance["toxic_endpoint_mg_m3"]
    if level is None:
        return "not toxic" if substance["toxic"] is False else "unknown"
    return f"{given(level)} mg/m³, {substance['toxic_endpoint_basis'] or 'of the study'}"


def _sources(results: Results, criteria: list[Row]) -> Iterator[Block]:
    columns = [
        words("Substance", "name"),
        Column("Toxic endpoint", _endpoint),
        Column("Source", lambda row: row["source"] or "The study"),
    ]
    caption = "Where the substances' properties come from"
    yield table(
        "substance-sources", caption, results.rows("FROM substances"), columns, "substances"
    )
    cited: dict[str, str] = {}
    for shipped in (default_criteria(), default_criteria(environment=True)):
        cited |= dict(zip(shipped["name"], shipped["source"], strict=True))
    for own in results.rows("FROM input_risk_criteria"):
        cited[own["name"]] = own["source"] or "The study"
    rows = [{"name": row["name"], "source": cited.get(row["name"])} for row in criteria]
    columns = [words("Criterion", "name"), words("Source", "source")]
    yield table("criteria-sources", "Where the criteria come from", rows, columns)
    columns = [words("File", "file"), words("SHA-256", "hash")]
    yield table("files", "Input files", results.rows(_FILES), columns, "runs")


def blocks(results: Results, criteria: list[Row]) -> Iterator[Block]:
    site, method = results.settings.site, results.settings.method
    yield from _findings("Warnings, the weightiest first", results.warnings)
    others = results.rows("SELECT message FROM findings WHERE level <> 'warning'")
    yield from _findings("This study", [row["message"] for row in others])
    yield _method(method.escalation)
    columns = [
        words("Tree", "tree"),
        words("Why", "tree_reason"),
        words("Items", "items", name_some),
    ]
    yield table("trees", "Event trees", results.rows(_TREES), columns, "branches")
    columns = [
        words("Item", "equipment"),
        words("Parameter", "parameter"),
        figure("Probability", "probability", given),
    ]
    caption = "Probabilities of the event trees that the study replaces"
    overrides = results.rows("FROM input_tree_overrides")
    yield table("overrides", caption, overrides, columns, "input_tree_overrides")
    rows = [
        *_settings(site, type(site)(), "site."),
        *_settings(method, type(method).model_validate({"preset": method.preset})),
    ]
    columns = [
        words("Setting", "setting"),
        words("Value", "value"),
        words("", "changed"),
        words("Meaning", "meaning")._replace(width=45),
    ]
    yield table("settings", "Settings as used", rows, columns)
    yield from _sources(results, criteria)
