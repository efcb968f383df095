"""The initiating releases, with their frequencies and where those come from."""

from collections.abc import Iterator

from plantrisk.outputs.charts.hazards import hazard_charts
from plantrisk.outputs.report.blocks import (
    Block,
    Bullets,
    Column,
    Figure,
    Row,
    SideBySide,
    Text,
    figure,
    table,
    words,
)
from plantrisk.outputs.report.numbers import NO_DATA, number, percent
from plantrisk.outputs.report.results import Results
from plantrisk.outputs.source import sql_of
from plantrisk.outputs.wording import plain, release_words
from plantrisk.plant.errors import name_some

MOST_RELEASES = 500
_TOP_EVENTS = """
SELECT top_event, probability,
    (SELECT list(DISTINCT id ORDER BY id) FROM top_event_uses u
     WHERE u.top_event = t.top_event) AS users,
    (SELECT min(array_to_string(basic_events, ' and ')) FROM cut_sets c
     WHERE c.top_event = t.top_event AND rank = 1) AS cut_set
FROM top_events t ORDER BY used DESC, t.rowid
"""


def _source(row: Row) -> str:
    return str(row["source"] or f"The study cites none: see {row['file']}")


def _cause(row: Row) -> str:
    event = row["event"]
    return plain(row["hazard"]) + (
        f": {event.replace('_', ' ')}" if event not in (None, row["release"]) else ""
    )


def _ignition(share: float | None) -> str:
    return NO_DATA if share is None else percent(100 * share)


def _scenarios(results: Results) -> Iterator[Block]:
    rows = results.rows(sql_of("scenarios"), {"items": results.detailed_items})
    if not rows:
        yield Text("No item has a release with a frequency, so the risk is unknown.", "caution")
        return
    sources = {
        text: n for n, text in enumerate(dict.fromkeys(map(_source, rows[:MOST_RELEASES])), 1)
    }
    columns = [
        words("Item", "equipment_id"),
        Column("Cause", _cause),
        words("Release", "release", release_words),
        figure("Rate, kg/s", "rate_kg_s", lambda rate: "at once" if rate is None else number(rate)),
        figure("Mass, t", "mass_kg", lambda kg: number(kg and kg / 1e3)),
        figure("Per year", "frequency_per_year"),
        figure("Ignites", "ignited_share", _ignition),
        Column("Source", lambda row: f"[{sources[_source(row)]}]", "figure"),
    ]
    yield Text(
        "A scenario is a loss of containment that begins at an item. An event tree splits it into "
        "fires, explosions and unignited releases. The losses that one item causes at another are "
        "under Domino effects. Rates and masses are those with no barrier."
    )
    yield from results.only_detailed("releases")
    yield table("scenario-list", "Scenarios", rows, columns, "releases", most=MOST_RELEASES)
    yield Bullets([(f"[{n}]", text) for text, n in sources.items()], "Sources of the frequencies")


def blocks(results: Results) -> Iterator[Block]:
    yield from _scenarios(results)
    columns = [
        words("Top event", "top_event"),
        figure("Per demand", "probability"),
        Column("Used by", lambda row: name_some(row["users"] or ["No row"])),
        words("Likeliest cut set", "cut_set"),
    ]
    caption = "Top events of the fault trees"
    yield table("top-events", caption, results.rows(_TOP_EVENTS), columns, "top_events")
    charts = hazard_charts(results.store)
    yield SideBySide([Figure(f"curve-{n}", c.title, c.svg) for n, c in enumerate(charts)])
