"""Risk to the study's population: at each receptor, and to society."""

import numpy as np
import pandas as pd
from scipy import sparse

from plantrisk.plant.errors import Finding
from plantrisk.risk.people.harms import Harms
from plantrisk.risk.people.population import People, head_counts, receptor_risk, spread_people
from plantrisk.risk.people.societal import (
    DEATH_COUNTS,
    HarmSets,
    count_deaths,
    fn_factors,
    points_in_reach,
)
from plantrisk.stages.contours import read_company, read_harms, read_sources
from plantrisk.stages.terms import as_rows, by_term, read_mixes
from plantrisk.store.database.run_store import RunStore

NO_POPULATION = Finding(
    "assumption",
    "The study has no population table, so expected deaths and the FN curve are not worked out, "
    "and no risk criterion is assessed.",
)


def run(store: RunStore) -> None:
    population = store.input("population")
    if population.empty:
        store.add_findings([NO_POPULATION])
        return
    harms, rose = read_harms(store), store.read("wind_rose")
    people, nearest = placed(population, harms)
    _store_receptors(store, population, harms, nearest, rose)
    _store_societal_risk(store, harms, people, rose)


def placed(population: pd.DataFrame, harms: Harms) -> tuple[People, People]:
    # With nothing that kills, any point will do for the plant.
    plant = (harms.x_m, harms.y_m) if len(harms.x_m) else (np.zeros(1), np.zeros(1))
    return spread_people(population, *plant)


def _store_receptors(
    store: RunStore, population: pd.DataFrame, harms: Harms, people: People, rose: pd.DataFrame
) -> None:
    sources, hazards = read_sources(store)
    sources = sources.join(
        store.query(
            "SELECT equipment_id, outcomes, mix, "
            "dense_rank() OVER (ORDER BY equipment_id, hazard, outcomes) - 1 AS contributor "
            "FROM branch_harms h JOIN branch_mixes USING (release_id, branch) ORDER BY h.rowid"
        )
    )
    company, mixes = read_company(store, hazards), read_mixes(store)
    places, parts, terms = receptor_risk(harms, sources, company, rose, people, mixes)
    store.append("receptor_terms", as_rows(terms, "receptor"))
    day, night = head_counts(population).sum(axis=1).T
    receptors = places.join(population[["id", "workers", "footprint_wkb"]]).assign(
        name=population["name"].fillna(population["id"]), people_day=day, people_night=night
    )
    store.append("receptors", receptors)

    names = sources.drop_duplicates("contributor").set_index("contributor")
    parts = parts.join(names[["equipment_id", "hazard", "outcomes"]], on="contributor")
    owner = receptors.iloc[parts["receptor"]].reset_index()
    risk = "individual_risk_per_year"
    parts = parts.assign(receptor_id=owner["id"], share=parts[risk] / owner[risk])
    store.append("receptor_contributors", parts.drop(columns=["receptor", "contributor"]))


def _store_societal_risk(store: RunStore, harms: Harms, people: People, rose: pd.DataFrame) -> None:
    near = points_in_reach(harms, people)
    store.append("harms_near_people", pd.DataFrame({"harm": np.flatnonzero(near)}))
    store.run_script("accident_kinds")
    members = store.query("SELECT kind, unnest(members) AS harm FROM accident_kinds")
    first_member = np.append(0, np.cumsum(np.bincount(members["kind"])))
    frequencies = store.read("kind_frequencies")
    hazard, hazards = pd.factorize(frequencies["hazard"], sort=True)
    per_year = np.zeros((len(first_member) - 1, 2 * len(hazards)))
    column = 2 * hazard + frequencies["several"]
    per_year[frequencies["kind"], column] = frequencies["frequency_per_year"]
    condition = np.array(store.query("SELECT condition FROM accident_kinds")["condition"], np.int64)
    accidents = HarmSets(first_member, np.array(members["harm"], np.int64), condition)
    # For the band, each of those columns again, in a part for each term.
    parts = store.read("kind_terms")
    parts["column"] = 2 * hazards.get_indexer(parts["hazard"]) + parts["several"]
    owners, part = np.unique(parts[["column", "term"]].to_numpy(int), axis=0, return_inverse=True)
    cells = (parts["frequency_per_year"], (parts["kind"], part.ravel()))
    by_part = sparse.csr_array(cells, shape=(len(per_year), len(owners)))
    columns = sparse.hstack([sparse.csr_array(per_year), by_part], format="csr")

    found = count_deaths(harms, accidents, columns, people, rose, near)
    deaths = members.assign(alone=found.alone, shared=found.shared, sure=found.sure)
    store.append("harm_deaths", deaths)
    store.run_script("societal_risk")
    expected = store.read("societal_risk").groupby("hazard")["deaths_per_year"].sum()
    expected = expected.reindex(hazards, fill_value=0.0).to_numpy()
    factor = fn_factors(per_year, found, expected)
    scaled = pd.DataFrame({"term": owners[:, 1], "factor": factor[owners[:, 0]]}).reset_index()
    bands = found.band_per_year[len(factor) :].T @ by_term(store, scaled, len(owners))
    store.append("fn_terms", as_rows(bands, "band"))
    at_least = factor[:, None] * found.at_least_per_year(len(factor))
    at_least = at_least[::2] + at_least[1::2]
    curves = [
        pd.DataFrame({"hazard": name, "deaths": DEATH_COUNTS, "frequency_per_year": row})[row > 0]
        for name, row in [(None, at_least.sum(axis=0)), *zip(hazards, at_least, strict=True)]
    ]
    store.append("fn_curve", pd.concat(curves))
