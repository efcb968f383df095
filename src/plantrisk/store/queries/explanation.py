"""Where one item's risk comes from, from a published database alone."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from plantrisk.hazards.places import POINT_SUFFIX
from plantrisk.plant.errors import UserError
from plantrisk.store.database.connection import Connection, literal
from plantrisk.store.queries.assessment import Assessment, Omission, read_assessment
from plantrisk.store.queries.bands import explain_bands, measure_name
from plantrisk.store.queries.fault_trees import explain_fault_trees
from plantrisk.store.queries.improvements import Saving, best_set, savings
from plantrisk.store.queries.reading import columns_of, leading, leading_measure, rank_by_of
from plantrisk.store.queries.timelines import has_timelines, in_one_line, timelines
from plantrisk.store.queries.warnings import Caution, ranked_warnings

MOST_ROWS = 10

Row = tuple[Any, ...]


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


_ITEM = """
SELECT e.name, e.kind, e.substance, i.file, i.row, r.rank, s.rank, (SELECT count(*) FROM equipment)
FROM equipment e JOIN input_equipment i USING (id)
JOIN equipment_risk r ON r.equipment_id = e.id JOIN started_risk s ON s.equipment_id = e.id
WHERE e.id = $1
"""
_MEASURES = {
    "fire_per_year": "Fires",
    "risk_value": "Risk value",
    "deaths_per_year": "Deaths",
    "lethal_area_m2_per_year": "Lethal m2",
}
# By heading: the figures that a gap in the item's data leaves too low.
_SUMS = {heading: name for name, heading in _MEASURES.items()} | {
    "Own": "initiating_per_year",
    "Total": "total_per_year",
}
# Each query takes the {measures} that the database has, and goes by those in {order}.
_BY_HAZARD = """
SELECT hazard, initiating_per_year, domino_per_year, total_per_year, error_per_year, {measures}
FROM {hazard_risk}
WHERE equipment_id = $1 ORDER BY {order}, total_per_year DESC, hazard
"""
_KNOWS_DEATHS = "FROM societal_risk WHERE equipment_id = $1 LIMIT 1"
_MISSING = "SELECT hazard FROM missing_data WHERE equipment_id = $1 ORDER BY hazard"
_NEVER_IGNITED = """
SELECT hazard FROM not_assessed JOIN hazards USING (hazard)
WHERE equipment_id = $1 AND NOT ignites AND frequency_per_year > 0
"""
_BRANCHES = """(
    SELECT *, frequency_per_year * ignited::INTEGER AS fire_per_year,
           frequency_per_year * coalesce(deaths, {no_deaths}) AS deaths_per_year
    FROM branch_risk LEFT JOIN branch_deaths USING (release_id, branch) WHERE equipment_id = $1
)"""
# The points along a pipe are one release.
_BY_RELEASE = """
FROM (
    SELECT regexp_replace(release_id, '{point}', '') AS id, any_value({source}),
           any_value(if(r.origin = 'initiating', file || ' row ' || row, 'domino: ' || r.origin)),
           max(r.mass_kg), sum(b.frequency_per_year) AS per_year, {sums}
    FROM releases r JOIN {branches} b USING (release_id) GROUP BY id
) ORDER BY {order}, per_year DESC, id
"""
_A_POINT = """
SELECT release_id FROM releases WHERE equipment_id = $1 AND regexp_matches(release_id, '{point}')
ORDER BY rowid LIMIT 1
"""
# Outcomes of one branch happen together, so they share a row and the rows add up.
_BY_OUTCOME = """
WITH named AS (
    SELECT release_id, branch, string_agg(outcome, ' + ' ORDER BY outcome) AS outcomes
    FROM outcomes SEMI JOIN (FROM releases WHERE equipment_id = $1) USING (release_id) GROUP BY ALL
)
SELECT * EXCLUDE (fire_per_year) FROM (
    SELECT outcomes, sum(frequency_per_year) AS per_year, sum(burnt_kg_per_year), {sums}
    FROM {branches} JOIN named USING (release_id, branch) GROUP BY outcomes
) WHERE per_year > 0 ORDER BY {order}, per_year DESC, outcomes
"""
_DOMINO = """
SELECT {other}, {by_vector}, sum(frequency_per_year) AS per_year
FROM domino_sources WHERE {own} = $1 GROUP BY {other} ORDER BY per_year DESC, {other}
"""
_OTHER_VECTORS = """
SELECT DISTINCT vector FROM domino_sources
WHERE $1 IN (source_id, target_id) AND vector NOT IN ('fire', 'fall') ORDER BY 1
"""
_SOONEST = """
SELECT time_s / 60, replace(fire, '_', ' '), source_id, heat_kw_m2
FROM times_to_failure WHERE equipment_id = $1
"""
_ACCIDENTS = f"""
SELECT accident_id, hazard, frequency_per_year, deaths, losses FROM accidents
WHERE losses > 1 AND accident_id IN (SELECT accident_id FROM accident_steps WHERE equipment_id = $1)
ORDER BY frequency_per_year * deaths DESC, accident_id LIMIT {MOST_ROWS // 2}
"""
_STARTED = """
SELECT hazard, initiating_per_year, domino_per_year, total_per_year, {measures}
FROM started_hazard_risk WHERE equipment_id = $1 ORDER BY {order}, total_per_year DESC, hazard
"""
_STORIES = f"""
SELECT sequence, hazard, vector, frequency_per_year FROM stories
WHERE story_id IN (SELECT story_id FROM story_steps WHERE equipment_id = $1)
  AND story_id IN (SELECT story_id FROM story_steps WHERE generation > 0)
ORDER BY story_id LIMIT {MOST_ROWS}
"""
_WITHOUT_STORIES = """
SELECT hazard, sum(frequency_per_year) AS per_year
FROM domino_sources ANTI JOIN story_coverage USING (hazard, vector)
WHERE target_id = $1 GROUP BY hazard HAVING per_year > 0 ORDER BY per_year DESC, hazard
"""
_IMPROVEMENTS = """
SELECT description, {shares},
       100 * deaths_error_per_year / (SELECT nullif(sum(deaths_per_year), 0) FROM societal_risk)
FROM improvements WHERE list_contains({changed}, $1) ORDER BY improvement_id
"""
_OWN = "JOIN (SELECT release_id FROM releases WHERE equipment_id = $1) USING (release_id)"
_FATES = f"""
SELECT fate, sum(kg_per_year), sum(substance_kg_per_year) FROM spill_fates f {_OWN}
GROUP BY fate ORDER BY min(f.rowid)
"""
_ENVIRONMENT = """
SELECT hazard, major_per_year, water_kg_per_year, groundwater_kg_per_year, soil_kg_per_year
FROM environment_risk WHERE equipment_id = $1 ORDER BY 2 DESC, 3 DESC, 4 DESC, 5 DESC, 1
"""
_WATER_TABLE = f"""
SELECT sum(water_table_per_year) AS per_year, min(arrival_s) / 3600
FROM ground_impacts {_OWN} HAVING per_year > 0
"""
_INTAKES = f"""
SELECT intake_id, sum(frequency_per_year), sum(over_drinking_per_year), min(arrival_s) / 3600,
       max(worst_peak_mg_l), any_value(drinking_water_mg_l)
FROM river_impacts {_OWN} GROUP BY intake_id ORDER BY 4, 1
"""
_FINDINGS = """
SELECT if(level = 'warning', 'Warning: ', '') || message, len(equipment_ids) > 0 FROM findings
WHERE len(equipment_ids) = 0 OR list_contains(equipment_ids, $1) ORDER BY level DESC, rowid
"""
_NEAREST = """
SELECT id FROM equipment
ORDER BY greatest(jaro_winkler_similarity(lower(id), lower($1)),
                  jaro_winkler_similarity(lower(name), lower($1))) DESC, id
LIMIT 5
"""


def explain(connection: Connection, name: str) -> Explanation:
    item = _find(connection, name)

    parts, measures = _query_parts(connection, item)

    def rows(sql: str) -> list[Row]:
        return connection.execute(sql.format(**parts), [item]).fetchall()

    [(title, kind, substance, file, row, suffers, starts, count)] = rows(_ITEM)
    summary = [
        item if title in (None, item) else f"{item}: {title}",
        f"{kind.replace('_', ' ').capitalize()} of {substance}, from {file} row {row}.",
        f"Of {count:,} items it ranks {suffers} by the risk that it suffers, "
        f"and {starts} by the risk that it starts. Frequencies are per year.",
    ]
    timed = has_timelines(connection)
    summary += [
        f"Unprotected, it can fail after {minutes:.1f} minutes at the soonest: in a {fire} at "
        f"{source}, at {kw_m2:.0f} kW/m2."
        for minutes, fire, source, kw_m2 in (rows(_SOONEST) if timed else [])
    ]
    assessment = read_assessment(connection)
    omissions = [o for o in assessment.omissions if item in o.items]
    own_savings, together = savings(connection, item), best_set(connection)
    releases, notes = _with_sources(rows(_BY_RELEASE))
    notes += [
        f"Each release is summed over the points along the pipe. To draw one, name a point: {id}"
        for (id,) in rows(_A_POINT)
    ]
    split = ["Hazard", "Own", "Domino", "Total"]
    vectors = ["fire", "fall", *(vector for (vector,) in rows(_OTHER_VECTORS))]
    domino = ["Item", *(f"By {vector}" for vector in vectors), "Total"]
    sums = (f"sum(if(vector = {literal(v)}, frequency_per_year, 0))" for v in vectors)
    by_vector = partial(_DOMINO.format, by_vector=", ".join(sums))
    unlisted = [hazard for (hazard,) in rows(_MISSING)]
    missing = ", ".join(unlisted)
    sections = [
        Section(
            "Risk by hazard",
            [*split, "Error", *measures],
            _totalled(rows(_BY_HAZARD)),
            note=missing and f"Its own releases are unknown, and not counted, under: {missing}.",
            name="hazards",
        ),
        Section(
            "Risk by release (`plantrisk tree` draws any of them)",
            ["Release", "From", "Mass kg", "Frequency", *measures],
            _totalled(releases, labels=3),
            note="\n".join(notes),
            name="releases",
        ),
        *(
            Section(*parts, name="fault trees")
            for parts in explain_fault_trees(connection, item, MOST_ROWS)
        ),
        Section(
            "Risk by outcome",
            ["Outcome", "Frequency", "Burnt kg", *(m for m in measures if m != "Fires")],
            _totalled(rows(_BY_OUTCOME)),
        ),
        Section(
            "Endangered by: where the stories that ruin it begin",
            domino,
            _totalled(cut(rows(by_vector(other="source_id", own="target_id")))),
            name="domino",
        ),
        Section(
            "Endangers: what the stories that begin here ruin",
            domino,
            _totalled(cut(rows(by_vector(other="target_id", own="source_id")))),
            name="domino",
        ),
        Section(
            "Risk that it starts: its own releases and those of its victims",
            [*split, *measures],
            _totalled(rows(_STARTED)),
        ),
        *(Section(*parts, name="bands") for parts in explain_bands(connection, item)),
        _timelines(connection, rows(_ACCIDENTS))
        if timed
        else Section(
            "Its most frequent domino stories",
            ["Story", "Hazard", "Vector", "Frequency"],
            rows(_STORIES),
            "None among those stored. The setting max_stories decides how many are.",
            "\n".join(
                f"Fires under {hazard} have no stories, but ruin it {per_year:.2e} times a year."
                for hazard, per_year in rows(_WITHOUT_STORIES)
            ),
            "stories",
        ),
        Section(
            "Share of the site's risk that a change here would remove",
            ["Change", *(f"{name} %" for name in measures), "Deaths: give or take"],
            rows(_IMPROVEMENTS),
            "None among the most promising. The setting improvement_candidates decides how many.",
            "\n".join(
                [f"  - {saving}. {saving.edit}" for saving in own_savings if saving.edit]
                + [f"The best set for the whole site: {together}"] * bool(together)
            ),
        ),
    ]
    if columns_of(connection, "spill_fates"):
        sections += _spill_sections(rows)
    from_fire = {"Fires", "Deaths", "Lethal m2"}
    gaps = {hazard: from_fire for (hazard,) in (rows(_NEVER_IGNITED) if omissions else [])}
    gaps |= {hazard: set(_SUMS) for hazard in unlisted}
    sections = [_without_false_zeros(section, assessment, item, gaps) for section in sections]
    findings = rows(_FINDINGS)
    own, site = ([text for text, named in findings if named == wanted] for wanted in (True, False))
    warnings = [caution for caution in ranked_warnings(connection) if item in caution.items]
    return Explanation(
        item,
        measure_name(leading_measure(connection)),
        summary,
        omissions,
        sections,
        own_savings,
        together,
        warnings,
        own,
        site,
    )


def _without_false_zeros(
    section: Section, assessment: Assessment, item: str, gaps: dict[str, set[str]]
) -> Section:
    """`gaps` has, by hazard, the headings of the figures that leave something out."""

    def known(row: Row, heading: str, cell: Any) -> Any:
        if heading not in _SUMS:
            return cell
        if cell == 0 and section.header[0] == "Hazard" and heading in gaps.get(row[0], ()):
            return None
        return assessment.known(_SUMS[heading], cell, item)

    if section.name == "domino":
        return section
    rows = [tuple(map(partial(known, row), section.header, row)) for row in section.rows]
    return replace(section, rows=rows)


def _timelines(connection: Connection, accidents: list[Row]) -> Section:
    events = timelines(connection, [accident[0] for accident in accidents], MOST_ROWS)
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


def _spill_sections(rows: Callable[[str], list[Row]]) -> list[Section]:
    return [
        Section(
            "Where its releases go, in kg a year",
            ["Fate", "Contents", "Substance"],
            _totalled(rows(_FATES)),
        ),
        Section(
            "Risk to the environment, by screening models",
            ["Hazard", "Major accidents", "Water kg", "Groundwater kg", "Soil kg"],
            _totalled(rows(_ENVIRONMENT)),
            note="".join(
                f"Its spills reach the water table {per_year:.2e} times a year, after "
                f"{hours:.3g} hours at the soonest."
                for per_year, hours in rows(_WATER_TABLE)
            ),
        ),
        Section(
            "Drinking-water intakes that its spills reach",
            ["Intake", "Frequency", "Over limit", "Soonest h", "Highest mg/L", "Limit mg/L"],
            rows(_INTAKES),
        ),
    ]


def _query_parts(connection: Connection, item: str) -> tuple[dict[str, str], list[str]]:
    """What fills the queries, for whichever version wrote the database; and the headings."""
    [(settings,)] = connection.execute("SELECT settings FROM site").fetchall()
    stored = columns_of(connection, "started_hazard_risk")
    names = leading([name for name in _MEASURES if name in stored], rank_by_of(settings))
    populated = connection.execute(_KNOWS_DEATHS, [item]).fetchall()
    parts = {
        "measures": ", ".join(names),
        "sums": ", ".join(f"sum({name}) AS {name}" for name in names),
        "shares": ", ".join(
            name.removesuffix("_per_year").removesuffix("_m2") + "_percent" for name in names
        ),
        "order": ", ".join(f"{name} DESC" for name in names if name != "fire_per_year"),
        "branches": _BRANCHES.format(no_deaths="0" if populated else "NULL"),
        "source": "r.source" if "source" in columns_of(connection, "releases") else "NULL",
        "hazard_risk": "hazard_risk"
        if "deaths_per_year" in columns_of(connection, "hazard_risk")
        else "hazard_risk LEFT JOIN societal_risk USING (equipment_id, hazard)",
        "changed": "equipment_ids"
        if "equipment_ids" in columns_of(connection, "improvements")
        else "[equipment_id]",
        "point": POINT_SUFFIX,
    }
    return parts, [_MEASURES[name] for name in names]


def _with_sources(releases: list[Row]) -> tuple[list[Row], list[str]]:
    """Shipped frequencies cite their sources by number, since those are too long for a cell."""
    numbers: dict[str, str] = {}
    rows = []
    for name, source, place, *figures in releases:
        mark = numbers.setdefault(source, f"[{len(numbers) + 1}]") if source else None
        rows.append((name, " ".join(filter(None, [place, mark])), *figures))
    return rows, [f"{mark} {source}" for source, mark in numbers.items()]


def _find(connection: Connection, name: str) -> str:
    """By its id as typed, or else by an id or name in any case that only one item has."""
    for test in ("id = $1", "lower(id) = lower(trim($1))", "lower(name) = lower(trim($1))"):
        found = connection.execute(f"SELECT id FROM equipment WHERE {test}", [name]).fetchall()
        if len(found) == 1:
            return str(found[0][0])
    nearest = ", ".join(id for (id,) in connection.execute(_NEAREST, [name]).fetchall())
    raise UserError(f'No single item is called "{name}". The nearest ids are: {nearest}.')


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
