"""The map page: one file, in which the scripts of `assets/` draw the run's data."""

from dataclasses import asdict
from typing import Any

from plantrisk.outputs.charts.hazards import hazard_charts
from plantrisk.outputs.colours import CONTOUR_COLOURS, PEOPLE_COLOUR, hazard_colours
from plantrisk.outputs.map.offline import ASSETS, json_element, offline_map, render_page
from plantrisk.outputs.map.packing import columns, packed_element
from plantrisk.outputs.map.page.bands import bands
from plantrisk.outputs.map.page.detail import by_interest, detail_blocks
from plantrisk.outputs.map.page.environment import environment
from plantrisk.outputs.map.page.events import sequence_tables, story_tables
from plantrisk.outputs.map.page.ground import ground
from plantrisk.outputs.map.page.improvements import improvement_tables
from plantrisk.outputs.map.page.links import link_table, vectors
from plantrisk.outputs.map.page.people import people
from plantrisk.outputs.map.page.plan import Plan, read_plan
from plantrisk.outputs.map.surface import read_surface
from plantrisk.outputs.source import SHOWN_HAZARDS, run_label
from plantrisk.outputs.wording import CAN_KILL, measures_in_order, plain
from plantrisk.plant.gaps import NO_FAILURE_DATA
from plantrisk.store.database.run_store import RunStore
from plantrisk.store.queries.assessment import UNIGNITED, read_assessment
from plantrisk.store.queries.bands import DIGITS, band_scope

MAP_FILE = "map.html"
# The run's data, apart from a plot plan, fills at most this much of the page: the items' detail
# takes what the rest leaves. With the scripts, that keeps a page under 15 MB.
DATA_BYTES = 14_000_000


def _about(store: RunStore, plan: Plan) -> dict[str, Any]:
    settings = store.settings
    hazards = store.query(f"SELECT * EXCLUDE (position) FROM {SHOWN_HAZARDS}")
    hazards["label"] = hazards["hazard"].map(plain)
    hazards["colour"] = hazards["hazard"].map(hazard_colours(store))
    populated = len(store.query("FROM receptors LIMIT 1")) > 0
    assessment = read_assessment(store.connection)
    return {
        "verdict": assessment.verdict,
        "headline": assessment.headline,
        "omissions": [
            asdict(omission) | {"items": plan.numbers(omission.items).tolist()}
            for omission in assessment.omissions
        ],
        "name": settings.name,
        "illustrative": settings.illustrative,
        "run": asdict(run_label(store)),
        "rank_by": settings.method.rank_by,
        "measures": [asdict(m) for m in measures_in_order(settings.method.rank_by, populated)],
        "can_kill": CAN_KILL,
        "contour_colours": CONTOUR_COLOURS,
        "people_colour": PEOPLE_COLOUR,
        "vectors": vectors(store),
        "band_digits": DIGITS,
        "band_scope": band_scope(store.connection),
        "hazards": columns(hazards),
        "findings": [
            {"level": level, "message": message, "items": plan.numbers(ids).tolist()}
            for level, message, ids in store.query(
                "SELECT level, message, coalesce(equipment_ids, []) FROM findings "
                "ORDER BY level <> 'warning', rowid"
            ).itertuples(index=False)
        ],
        "curve_charts": [chart._asdict() for chart in hazard_charts(store)],
    }


def _data(store: RunStore) -> list[str]:
    """The elements that hold the run's data."""
    plan = read_plan(store)
    risk = plan.numbered(store.read("hazard_risk"), equipment_id="item")
    links, links_left_out = link_table(store, plan)
    people_tables, about_people = people(store, plan)
    tables = {
        "items": plan.items,
        "suffers": risk,
        "starts": plan.numbered(store.read("started_hazard_risk"), equipment_id="item"),
        "missing": plan.numbered(store.read("missing_data"), equipment_id="item"),
        "unignited": plan.numbered(store.query(UNIGNITED, [None]), equipment_id="item"),
        "blocked": plan.numbered(
            store.query(
                "SELECT equipment_id, (what = ?)::TINYINT AS unrated "
                "FROM not_assessed WHERE blocks_verdict AND equipment_id IS NOT NULL",
                [NO_FAILURE_DATA],
            ),
            equipment_id="item",
        ),
        **improvement_tables(store, plan),
        "links": links,
        **story_tables(store, plan),
        **sequence_tables(store),
        **people_tables,
        **bands(store, plan, people_tables["receptors"]["id"]),
        **environment(store, plan),
    }
    about = _about(store, plan) | about_people | {"links_left_out": links_left_out}
    elements = [
        json_element("data-about", about),
        packed_element("data-core", tables),
        json_element("data-surface", read_surface(store, plan.origin_m)),
    ]
    del tables, links
    room_bytes = DATA_BYTES - sum(map(len, elements))
    details, blocks = detail_blocks(store, plan, by_interest(plan, risk), room_bytes)
    return [
        *elements,
        *details,
        json_element("data-blocks", blocks),
        json_element("data-ground", ground(store, plan)),
    ]


def write_page(store: RunStore) -> None:
    page = render_page(
        offline_map(
            location=(0, 0),
            zoom_start=0,
            zoom_snap=0,
            zoom_animation=False,
            zoom_control=False,
            keyboard_pan_delta=30,
            attribution_control=False,
        ),
        title=f"{store.settings.name}: risk map",
        body="\n".join([(ASSETS / "page.html").read_text(encoding="utf-8"), *_data(store)]),
        styles=sorted(ASSETS.glob("*.css")),
        scripts=sorted(ASSETS.glob("*.js")),
        entry="main",
        run_id=run_label(store).run_id,
    )
    (store.folder / MAP_FILE).write_text(page, encoding="utf-8")
