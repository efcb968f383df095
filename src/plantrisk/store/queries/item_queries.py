"""The queries about one item, for whichever version wrote the database. Each takes its id."""

from typing import Any

from plantrisk.hazards.places import POINT_SUFFIX
from plantrisk.plant.errors import UserError
from plantrisk.store.database.connection import Connection, literal
from plantrisk.store.queries.reading import columns_of, leading, rank_by_of

MOST_ROWS = 10

Row = tuple[Any, ...]

ITEM = """
SELECT e.name, e.kind, e.substance, i.file, i.row, r.rank, s.rank, (SELECT count(*) FROM equipment)
FROM equipment e JOIN input_equipment i USING (id)
JOIN equipment_risk r ON r.equipment_id = e.id JOIN started_risk s ON s.equipment_id = e.id
WHERE e.id = $1
"""
MEASURES = {
    "fire_per_year": "Fires",
    "risk_value": "Risk value",
    "deaths_per_year": "Deaths",
    "lethal_area_m2_per_year": "Lethal m2",
}
# Each query takes the {measures} that the database has, and goes by those in {order}.
BY_HAZARD = """
SELECT hazard, initiating_per_year, domino_per_year, total_per_year, error_per_year, {measures}
FROM {hazard_risk}
WHERE equipment_id = $1 ORDER BY {order}, total_per_year DESC, hazard
"""
_KNOWS_DEATHS = "FROM societal_risk WHERE equipment_id = $1 LIMIT 1"
_BRANCHES = """(
    SELECT *, frequency_per_year * ignited::INTEGER AS fire_per_year,
           frequency_per_year * coalesce(deaths, {no_deaths}) AS deaths_per_year
    FROM branch_risk LEFT JOIN branch_deaths USING (release_id, branch) WHERE equipment_id = $1
)"""
# The points along a pipe are one release.
BY_RELEASE = """
FROM (
    SELECT regexp_replace(release_id, '{point}', '') AS id, any_value({source}),
           any_value(if(r.origin = 'initiating', file || ' row ' || row, 'domino: ' || r.origin)),
           max(r.mass_kg), sum(b.frequency_per_year) AS per_year, {sums}
    FROM releases r JOIN {branches} b USING (release_id) GROUP BY id
) ORDER BY {order}, per_year DESC, id
"""
A_POINT = """
SELECT release_id FROM releases WHERE equipment_id = $1 AND regexp_matches(release_id, '{point}')
ORDER BY rowid LIMIT 1
"""
# Outcomes of one branch happen together, so they share a row and the rows add up.
BY_OUTCOME = """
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
SOONEST = """
SELECT time_s / 60, replace(fire, '_', ' '), source_id, heat_kw_m2
FROM times_to_failure WHERE equipment_id = $1
"""
ACCIDENTS = f"""
SELECT accident_id, hazard, frequency_per_year, deaths, losses FROM accidents
WHERE losses > 1 AND accident_id IN (SELECT accident_id FROM accident_steps WHERE equipment_id = $1)
ORDER BY frequency_per_year * deaths DESC, accident_id LIMIT {MOST_ROWS // 2}
"""
STARTED = """
SELECT hazard, initiating_per_year, domino_per_year, total_per_year, {measures}
FROM started_hazard_risk WHERE equipment_id = $1 ORDER BY {order}, total_per_year DESC, hazard
"""
STORIES = f"""
SELECT sequence, hazard, vector, frequency_per_year FROM stories
WHERE story_id IN (SELECT story_id FROM story_steps WHERE equipment_id = $1)
  AND story_id IN (SELECT story_id FROM story_steps WHERE generation > 0)
ORDER BY story_id LIMIT {MOST_ROWS}
"""
WITHOUT_STORIES = """
SELECT hazard, sum(frequency_per_year) AS per_year
FROM domino_sources ANTI JOIN story_coverage USING (hazard, vector)
WHERE target_id = $1 GROUP BY hazard HAVING per_year > 0 ORDER BY per_year DESC, hazard
"""
IMPROVEMENTS = """
SELECT description, {shares},
       100 * deaths_error_per_year / (SELECT nullif(sum(deaths_per_year), 0) FROM societal_risk)
FROM improvements WHERE list_contains({changed}, $1) ORDER BY improvement_id
"""
_OWN = "JOIN (SELECT release_id FROM releases WHERE equipment_id = $1) USING (release_id)"
FATES = f"""
SELECT fate, sum(kg_per_year), sum(substance_kg_per_year) FROM spill_fates f {_OWN}
GROUP BY fate ORDER BY min(f.rowid)
"""
ENVIRONMENT = """
SELECT hazard, major_per_year, water_kg_per_year, groundwater_kg_per_year, soil_kg_per_year
FROM environment_risk WHERE equipment_id = $1 ORDER BY 2 DESC, 3 DESC, 4 DESC, 5 DESC, 1
"""
WATER_TABLE = f"""
SELECT sum(water_table_per_year) AS per_year, min(arrival_s) / 3600
FROM ground_impacts {_OWN} HAVING per_year > 0
"""
INTAKES = f"""
SELECT intake_id, sum(frequency_per_year), sum(over_drinking_per_year), min(arrival_s) / 3600,
       max(worst_peak_mg_l), any_value(drinking_water_mg_l)
FROM river_impacts {_OWN} GROUP BY intake_id ORDER BY 4, 1
"""
FINDINGS = """
SELECT if(level = 'warning', 'Warning: ', '') || message, len(equipment_ids) > 0 FROM findings
WHERE len(equipment_ids) = 0 OR list_contains(equipment_ids, $1) ORDER BY level DESC, rowid
"""
_NEAREST = """
SELECT id FROM equipment
ORDER BY greatest(jaro_winkler_similarity(lower(id), lower($1)),
                  jaro_winkler_similarity(lower(name), lower($1))) DESC, id
LIMIT 5
"""


class ItemQueries:
    """`headings` are those of the measures that the database has, the leading one first."""

    def __init__(self, connection: Connection, name: str) -> None:
        self.connection = connection
        self.item = _find(connection, name)
        self._parts, self.headings = _query_parts(connection, self.item)

    def rows(self, sql: str) -> list[Row]:
        return self.connection.execute(sql.format(**self._parts), [self.item]).fetchall()

    def vectors(self) -> list[str]:
        return ["fire", "fall", *(vector for (vector,) in self.rows(_OTHER_VECTORS))]

    def domino(self, vectors: list[str], *, suffered: bool) -> list[Row]:
        """Each other item, with the frequency by each vector and in all."""
        own, other = ("target_id", "source_id") if suffered else ("source_id", "target_id")
        sums = (f"sum(if(vector = {literal(v)}, frequency_per_year, 0))" for v in vectors)
        return self.rows(_DOMINO.format(by_vector=", ".join(sums), own=own, other=other))


def _query_parts(connection: Connection, item: str) -> tuple[dict[str, str], list[str]]:
    """What fills the queries, for whichever version wrote the database; and the headings."""
    [(settings,)] = connection.execute("SELECT settings FROM site").fetchall()
    stored = columns_of(connection, "started_hazard_risk")
    names = leading([name for name in MEASURES if name in stored], rank_by_of(settings))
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
    return parts, [MEASURES[name] for name in names]


def _find(connection: Connection, name: str) -> str:
    """By its id as typed, or else by an id or name in any case that only one item has."""
    for test in ("id = $1", "lower(id) = lower(trim($1))", "lower(name) = lower(trim($1))"):
        found = connection.execute(f"SELECT id FROM equipment WHERE {test}", [name]).fetchall()
        if len(found) == 1:
            return str(found[0][0])
    nearest = ", ".join(id for (id,) in connection.execute(_NEAREST, [name]).fetchall())
    raise UserError(f'No single item is called "{name}". The nearest ids are: {nearest}.')
