"""Where one item's risk comes from, laid out in sections."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from plantrisk.store.database.connection import Connection
from plantrisk.store.queries import item_queries as sql
from plantrisk.store.queries.assessment import (
    Assessment,
    HazardGaps,
    Omission,
    read_assessment,
    read_hazard_gaps,
)
from plantrisk.store.queries.bands import explain_bands, measure_name
from plantrisk.store.queries.fault_trees import explain_fault_trees
from plantrisk.store.queries.improvements import Saving, best_set, savings
from plantrisk.store.queries.item_queries import MOST_ROWS, ItemQueries, Row
from plantrisk.store.queries.reading import columns_of, leading_measure
from plantrisk.store.queries.timelines import has_timelines, in_one_line, timelines
from plantrisk.store.queries.warnings import Caution, ranked_warnings

# By heading: the figures that a gap in the item's data leaves too low.
_SUMS = {heading: name for name, heading in sql.MEASURES.items()} | {
    "Own": "initiating_per_year",
    "Total": "total_per_year",
}
_SPLIT = ["Hazard", "Own", "Domino", "Total"]


@dataclass(frozen=True)
class Section:
    title: str
    header: list[str]
    rows: list[Row]
    when_empty: str = "None."
    note: str = ""
    # By which the short form knows it.
    name: str = ""


@dataclass(frozen=True)
class Explanation:
    item: str
    # The heading of the measure that leads the ranking.
    measure: str
    summary: list[str]
    omissions: list[Omission]
    sections: list[Section]
    savings: list[Saving]
    best_set: Saving | None
    warnings: list[Caution]
    own_findings: list[str]
    site_findings: list[str]


def explain(connection: Connection, name: str) -> Explanation:
    ask = ItemQueries(connection, name)
    item, assessment = ask.item, read_assessment(connection)
    gaps, timed = read_hazard_gaps(connection, item), has_timelines(connection)
    own_savings, together = savings(connection, item), best_set(connection)
    sections = [
        *_suffered(ask, gaps),
        *_domino(ask),
        *(Section(*parts, name="bands") for parts in explain_bands(connection, item)),
        _timelines(ask) if timed else _stories(ask),
        _improvements(ask, own_savings, together),
        *(_spills(ask) if columns_of(connection, "spill_fates") else []),
    ]
    findings = ask.rows(sql.FINDINGS)
    return Explanation(
        item,
        measure_name(leading_measure(connection)),
        _summary(ask, timed),
        [omission for omission in assessment.omissions if item in omission.items],
        [_without_false_zeros(section, assessment, item, gaps) for section in sections],
        own_savings,
        together,
        [caution for caution in ranked_warnings(connection) if item in caution.items],
        [text for text, named in findings if named],
        [text for text, named in findings if not named],
    )


def _summary(ask: ItemQueries, timed: bool) -> list[str]:
    [(title, kind, substance, file, row, suffers, starts, count)] = ask.rows(sql.ITEM)
    return [
        ask.item if title in (None, ask.item) else f"{ask.item}: {title}",
        f"{kind.replace('_', ' ').capitalize()} of {substance}, from {file} row {row}.",
        f"Of {count:,} items it ranks {suffers} by the risk that it suffers, "
        f"and {starts} by the risk that it starts. Frequencies are per year.",
        *(
            f"Unprotected, it can fail after {minutes:.1f} minutes at the soonest: in a {fire} at "
            f"{source}, at {kw_m2:.0f} kW/m2."
            for minutes, fire, source, kw_m2 in (ask.rows(sql.SOONEST) if timed else [])
        ),
    ]


def _suffered(ask: ItemQueries, gaps: HazardGaps) -> list[Section]:
    releases, notes = _with_sources(ask.rows(sql.BY_RELEASE))
    notes += [
        f"Each release is summed over the points along the pipe. To draw one, name a point: {id}"
        for (id,) in ask.rows(sql.A_POINT)
    ]
    missing = ", ".join(sorted(hazard for _, hazard in gaps.unlisted))
    return [
        Section(
            "Risk by hazard",
            [*_SPLIT, "Error", *ask.headings],
            _totalled(ask.rows(sql.BY_HAZARD)),
            note=missing and f"Its own releases are unknown, and not counted, under: {missing}.",
            name="hazards",
        ),
        Section(
            "Risk by release (`plantrisk tree` draws any of them)",
            ["Release", "From", "Mass kg", "Frequency", *ask.headings],
            _totalled(releases, labels=3),
            note="\n".join(notes),
            name="releases",
        ),
        *(
            Section(*parts, name="fault trees")
            for parts in explain_fault_trees(ask.connection, ask.item, MOST_ROWS)
        ),
        Section(
            "Risk by outcome",
            ["Outcome", "Frequency", "Burnt kg", *(m for m in ask.headings if m != "Fires")],
            _totalled(ask.rows(sql.BY_OUTCOME)),
        ),
    ]


def _domino(ask: ItemQueries) -> list[Section]:
    vectors = ask.vectors()
    header = ["Item", *(f"By {vector}" for vector in vectors), "Total"]
    return [
        Section(
            "Endangered by: where the stories that ruin it begin",
            header,
            _totalled(cut(ask.domino(vectors, suffered=True))),
            name="domino",
        ),
        Section(
            "Endangers: what the stories that begin here ruin",
            header,
            _totalled(cut(ask.domino(vectors, suffered=False))),
            name="domino",
        ),
        Section(
            "Risk that it starts: its own releases and those of its victims",
            [*_SPLIT, *ask.headings],
            _totalled(ask.rows(sql.STARTED)),
        ),
    ]


def _stories(ask: ItemQueries) -> Section:
    return Section(
        "Its most frequent domino stories",
        ["Story", "Hazard", "Vector", "Frequency"],
        ask.rows(sql.STORIES),
        "None among those stored. The setting max_stories decides how many are.",
        "\n".join(
            f"Fires under {hazard} have no stories, but ruin it {per_year:.2e} times a year."
            for hazard, per_year in ask.rows(sql.WITHOUT_STORIES)
        ),
        "stories",
    )


def _improvements(ask: ItemQueries, own: list[Saving], together: Saving | None) -> Section:
    return Section(
        "Share of the site's risk that a change here would remove",
        ["Change", *(f"{name} %" for name in ask.headings), "Deaths: give or take"],
        ask.rows(sql.IMPROVEMENTS),
        "None among the most promising. The setting improvement_candidates decides how many.",
        "\n".join(
            [f"  - {saving}. {saving.edit}" for saving in own if saving.edit]
            + [f"The best set for the whole site: {together}"] * bool(together)
        ),
    )


def _timelines(ask: ItemQueries) -> Section:
    accidents = ask.rows(sql.ACCIDENTS)
    events = timelines(ask.connection, [accident[0] for accident in accidents], MOST_ROWS)
    return Section(
        "Leading accidents of several losses that it is in",
        ["Accident", "Hazard", "Frequency", "Deaths", "Losses"],
        accidents,
        "None among those in the table accidents.",
        "\n".join(
            f"  - {number}: {in_one_line(events[number], losses - MOST_ROWS)}"
            for number, *_, losses in accidents
        ),
        "accidents",
    )


def _spills(ask: ItemQueries) -> list[Section]:
    return [
        Section(
            "Where its releases go, in kg a year",
            ["Fate", "Contents", "Substance"],
            _totalled(ask.rows(sql.FATES)),
        ),
        Section(
            "Risk to the environment, by screening models",
            ["Hazard", "Major accidents", "Water kg", "Groundwater kg", "Soil kg"],
            _totalled(ask.rows(sql.ENVIRONMENT)),
            note="".join(
                f"Its spills reach the water table {per_year:.2e} times a year, after "
                f"{hours:.3g} hours at the soonest."
                for per_year, hours in ask.rows(sql.WATER_TABLE)
            ),
        ),
        Section(
            "Drinking-water intakes that its spills reach",
            ["Intake", "Frequency", "Over limit", "Soonest h", "Highest mg/L", "Limit mg/L"],
            ask.rows(sql.INTAKES),
        ),
    ]


def _without_false_zeros(
    section: Section, assessment: Assessment, item: str, gaps: HazardGaps
) -> Section:
    def known(row: Row, heading: str, cell: Any) -> Any:
        if heading not in _SUMS:
            return cell
        if (
            cell == 0
            and section.header[0] == "Hazard"
            and gaps.bear_on(item, row[0], _SUMS[heading])
        ):
            return None
        return assessment.known(_SUMS[heading], cell, item)

    if section.name == "domino":
        return section
    rows = [tuple(map(partial(known, row), section.header, row)) for row in section.rows]
    return replace(section, rows=rows)


def _with_sources(releases: list[Row]) -> tuple[list[Row], list[str]]:
    """Shipped frequencies cite their sources by number, since those are too long for a cell."""
    numbers: dict[str, str] = {}
    rows = []
    for name, source, place, *figures in releases:
        mark = numbers.setdefault(source, f"[{len(numbers) + 1}]") if source else None
        rows.append((name, " ".join(filter(None, [place, mark])), *figures))
    return rows, [f"{mark} {source}" for source, mark in numbers.items()]


def _sums(rows: list[Row], labels: int) -> list[float | None]:
    """Of what is known. Zero plus unknown is unknown."""
    columns = list(zip(*rows, strict=True))[labels:]
    return [
        float(sum(filter(None, column))) or (None if None in column else 0.0) for column in columns
    ]


def cut(rows: list[Row], most: int = MOST_ROWS, labels: int = 1) -> list[Row]:
    """The rows after the first `most` are summed in one."""
    if len(rows) <= most + 1:
        return rows
    rest = rows[most:]
    return [*rows[:most], (f"{len(rest):,} others", *[""] * (labels - 1), *_sums(rest, labels))]


def _totalled(rows: list[Row], labels: int = 1) -> list[Row]:
    return [*rows, ("Total", *[""] * (labels - 1), *_sums(rows, labels))] if rows else []
