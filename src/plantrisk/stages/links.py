"""Find what each fire and each fall can ruin."""

from collections.abc import Iterator

from plantrisk.effects.given import numbered
from plantrisk.effects.links.fall import fall_links
from plantrisk.effects.links.fire import fire_links
from plantrisk.effects.links.layout import Layout
from plantrisk.effects.weather import weather_as_used
from plantrisk.plant.errors import Finding, name_some
from plantrisk.stages.loads import add_loads
from plantrisk.store.database.run_store import RunStore

BRIEF_FIRES = """
SELECT equipment_id, sum(b.frequency_per_year ORDER BY b.rowid) AS frequency_per_year
FROM possible_branches b JOIN possible_releases USING (release_id)
SEMI JOIN (
    FROM possible_outcomes WHERE outcome IN ('fireball', 'explosion', 'dust_explosion')
) USING (release_id, branch)
WHERE b.frequency_per_year > 0 GROUP BY ALL ORDER BY 2 DESC, 1
"""


def run(store: RunStore) -> None:
    settings, items, escalation = store.settings, store.items(), store.input("escalation")
    store.run_script("links_fires")
    fires = store.read("fires").set_index("fire_id")
    layout = Layout(items, fires)
    weather = weather_as_used(store.input("weather"), settings.method.day_share)
    store.append("weather", weather)
    falls = fall_links(items, layout, escalation, settings.method)
    store.append("links", falls.assign(vector="fall"))

    distances = numbered(store.input("distances"))
    found = fire_links(fires, items, layout, escalation, distances, weather, settings)
    store.append("fire_flames", found.flames.reset_index())
    store.append("flame_links", found.links)
    physical = settings.method.escalation == "physical"
    if physical:
        add_loads(store, items, found)
    store.run_script("links_publish", physical=physical)
    store.add_findings([*found.findings, *([] if physical else _brief_fires(store))])


def _brief_fires(store: RunStore) -> Iterator[Finding]:
    brief = store.query(BRIEF_FIRES)
    if names := tuple(brief["equipment_id"]):
        yield Finding(
            "assumption",
            "Fireballs and explosions are too short for the rule of fire damage and do not "
            f"escalate. Initiating releases give {brief['frequency_per_year'].sum():.3g} of them "
            f"per year, at {name_some(names)}.",
            names,
        )
