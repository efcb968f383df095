"""How one loss leads to others: the leading accidents, the times to failure, the cascades."""

from collections.abc import Iterator
from itertools import groupby

from plantrisk.outputs.report.blocks import (
    Block,
    Row,
    SideBySide,
    Table,
    Text,
    Timeline,
    figure,
    table,
    words,
)
from plantrisk.outputs.report.numbers import minutes, number, percent
from plantrisk.outputs.report.results import Results
from plantrisk.outputs.wording import outcome_words, plain, release_words
from plantrisk.store.queries.timelines import Event, timelines

_MOST_ACCIDENTS, _MOST_LOSSES, _MOST_TIMES, _MOST_VICTIMS = 6, 30, 25, 25
# Under each hazard the one that kills most in a year, or else that ruins most; then the likeliest.
_ACCIDENTS = f"""
WITH placed AS (
    SELECT *, frequency_per_year * coalesce(deaths, 0) AS harm,
        row_number() OVER (
            PARTITION BY hazard ORDER BY harm DESC, frequency_per_year * losses DESC, accident_id
        ) = 1 AS worst,
        accident_id = min(accident_id) OVER (PARTITION BY hazard) AS likeliest
    FROM accidents
    WHERE accident_id IN (SELECT accident_id FROM accident_steps WHERE source_id IS NOT NULL)
)
FROM placed WHERE worst OR likeliest ORDER BY worst DESC, harm DESC, accident_id
LIMIT {_MOST_ACCIDENTS}
"""
_TIMES = f"""
SELECT t.*, release, frequency_per_year, count(*) OVER () AS row_count
FROM times_to_failure t LEFT JOIN releases USING (release_id)
ORDER BY time_s, t.rowid LIMIT {_MOST_TIMES}
"""
_CASCADES = f"""
SELECT c.*, total_per_year - initiating_per_year AS domino, count(*) OVER one AS row_count,
       bool_or(solver = 'sampled') OVER one AS sampled
FROM cascade c JOIN hazards h USING (hazard) WHERE total_per_year > 0
WINDOW one AS (PARTITION BY hazard, vector)
QUALIFY row_number() OVER (one ORDER BY domino DESC, c.rowid) <= {_MOST_VICTIMS}
    AND max(domino) OVER one > 0
ORDER BY h.rowid, vector, domino DESC, c.rowid
"""
_BY = {"fall": "falling items", "fragment": "fragments"}


def _timeline(results: Results, accident: Row, events: list[Event]) -> Timeline:
    """The threshold rule has an order, but no clock."""
    timed = results.settings.method.escalation == "physical"
    steps: list[tuple[str, str]] = []
    for when, same in groupby(events, lambda event: event.clock if timed else event.time_s):
        label = str(when) if timed else "Then" if steps else "First"
        steps.append((label, "; ".join(event.words for event in same)))
    if (rest := accident["losses"] - _MOST_LOSSES) > 0:
        steps.append(("Then", f"{rest:,} more losses, in the table accident_steps"))
    why = " and ".join(["most harmful"] * accident["worst"] + ["likeliest"] * accident["likeliest"])
    deaths = results.known(accident["deaths"], accident["hazard"])
    return Timeline(
        f"{plain(accident['hazard'])}, the {why}: "
        f"{number(accident['frequency_per_year'])} per year, {accident['losses']:,} losses, "
        + ("deaths unknown" if deaths is None else f"{number(deaths)} expected deaths"),
        steps,
    )


def _times_to_failure(results: Results) -> Table:
    columns = [
        words("Item", "equipment_id"),
        figure("Fails after, min", "time_s", minutes),
        figure("Heat, kW/m²", "heat_kw_m2"),
        words("From", "source_id"),
        words("Release", "release", release_words),
        words("Fire", "fire", outcome_words),
        figure("Release, per year", "frequency_per_year"),
    ]
    note = (
        "The soonest that one fire can fail the item: in the worst wind, with no barrier and no "
        "response. Fires together can be sooner."
    )
    caption, rows = "Shortest times to failure", results.rows(_TIMES)
    return table("times-to-failure", caption, rows, columns, "times_to_failure", note=note)


def _cascades(results: Results) -> Iterator[Table]:
    """As the PEC report's Tables 6.1 to 6.3."""
    grouped = groupby(results.rows(_CASCADES), lambda r: (r["hazard"], r["vector"], r["sampled"]))
    for place, ((hazard, vector, sampled), rows) in enumerate(grouped):
        columns = [
            words("Item", "equipment_id"),
            figure("Initiating", "initiating_per_year"),
            figure("With domino", "total_per_year"),
            figure("Increase", "increase_percent", percent),
            *[figure("Standard error", "error_per_year", lambda e: number(e, 1))] * sampled,
        ]
        counted = "fires" if vector == "fire" else f"failures, with {_BY.get(vector, vector)},"
        caption = f"{plain(hazard)}: {counted} per year ({'sampled' if sampled else 'exact'})"
        yield table(f"cascade-{place}", caption, list(rows), columns, "cascade")


def blocks(results: Results) -> Iterator[Block]:
    if results.settings.method.escalation != "physical":
        yield Text(
            "This study follows fires and falls by the threshold rule. That has no clock, so there "
            "are no times to failure, and BLEVEs, blast and fragments do not escalate.",
            "caution",
        )
    if accidents := results.rows(_ACCIDENTS):
        ids = [accident["accident_id"] for accident in accidents]
        events = timelines(results.store.connection, ids, _MOST_LOSSES)
        yield Text("Leading domino accidents", "heading")
        yield Text(
            "Each is one of many like it, so its frequency is only a part of its hazard's. Harm is "
            "frequency times deaths, or times losses where deaths are none or unknown."
        )
        yield from (_timeline(results, a, events[a["accident_id"]]) for a in accidents)
    yield _times_to_failure(results)
    if cascades := list(_cascades(results)):
        yield Text("What domino adds to each item", "heading")
        yield Text(
            "How often each item burns or fails, by itself and once the others are counted, with "
            "the most added first. A dash is an increase from zero. Initiating fires include those "
            "that a fall, a blast or a fragment starts, so they can outnumber initiating failures."
        )
        yield SideBySide(cascades)
    else:
        yield Text("Among the releases that were assessed, none was found to start a cascade.")
