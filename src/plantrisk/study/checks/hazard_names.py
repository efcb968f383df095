"""A study's own hazard that may be another one misspelt.

Read as new, `Earthquakes` would topple nothing, `flooding` would float nothing, and either would
be added to the real one.
"""

import re
import unicodedata
from collections.abc import Iterator

import pandas as pd

from plantrisk.hazards.sequences import BUILT_IN_HAZARDS
from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.plant.study import Study
from plantrisk.study.checks.coverage import FREQUENCY_TABLES, hazards_with_data
from plantrisk.study.faults import faults_at
from plantrisk.study.parsing.names import fold, nearest

# In English, Italian, Spanish, Dutch and German, without accents.
_OTHER_WORDS = {
    "earthquake": "quake eq pga seism seismic seismicity groundmotion groundshaking terremoto "
    "sisma sismo sismico seismo aardbeving seismisch erdbeben",
    "flood": "flooding flooded inundation alluvione inondazione allagamento esondazione "
    "inundacion riada overstroming hoogwater hochwasser uberschwemmung uberflutung flut",
    "terrorism": "terror terrorist terroristattack terrorismo terrorisme terrorismus",
    "human_error": "erroreumano errorhumano menselijkefout menschlicherfehler",
    "parts_count": "",
}
_MEANT = {word: name for name, words in _OTHER_WORDS.items() for word in (name, *words.split())}
_FILLERS = {"event", "events", "hazard", "hazards", "risk", "curve"}
_MODELS = {"earthquake": "collapses and falls", "flood": "floatation"}
# A slip of one letter in five.
_ALIKE = 0.8
# Each name is compared with every other.
_MOST_COMPARED = 200


def check(study: Study) -> Iterator[Fault | Finding]:
    columns = ["hazard", "file", "row"]
    tables = [study.tables[name][columns] for name in ("other_events", "hazard_curves")]
    rows = pd.concat([table.drop_duplicates("hazard") for table in tables], ignore_index=True)
    own = rows[~rows["hazard"].map(fold).isin(list(map(fold, BUILT_IN_HAZARDS)))]
    declared, with_data = set(map(fold, study.settings.method.sequences)), hazards_with_data(study)
    for name, first in own.groupby("hazard", sort=False):
        words = _words(name)
        whole = _built_in("".join(words))
        meant = whole or next((word for word in map(_built_in, words) if word in _MODELS), None)
        deliberate = fold(name) in declared
        if whole and not deliberate:
            lacks = f", without {_MODELS[whole]}" if whole in _MODELS else ""
            problem = f"This looks like {whole}, but would count as another hazard{lacks}"
            remedy = f'Write "{whole}". If it is another, give it a line under [method.sequences]'
            yield from faults_at(first, "hazard", problem, remedy)
        elif meant and (meant in with_data or not deliberate):
            lacks = "" if deliberate else f", without {_MODELS[meant]}"
            added = f" Its risk is added to that of {meant}." if meant in with_data else ""
            message = f'"{name}" counts as a hazard of its own, not as {meant}{lacks}.{added}'
            yield Finding("warning", f"{first['file'].iat[0]}: {message}", kind="suspect")
    yield from _namesakes(list({fold(name): name for name in own["hazard"]}.values()))
    yield from _listed_twice(study)


def _words(name: str) -> list[str]:
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
    return [word for word in re.findall(r"[^\W_]+", plain) if word not in _FILLERS]


def _built_in(word: str) -> str | None:
    close = nearest(word, _MEANT, _ALIKE)
    # Floor and blood are no slips for flood, but flod and floods are.
    if close is None or (len(word) == len(close) <= 5 and sorted(word) != sorted(close)):
        return None
    return _MEANT[close]


def _namesakes(names: list[str]) -> Iterator[Finding]:
    for index, name in enumerate(names[:_MOST_COMPARED]):
        numbers = re.findall(r"\d+", name)
        earlier = [other for other in names[:index] if re.findall(r"\d+", other) == numbers]
        if close := nearest(name, earlier, cutoff=0.88):
            message = f'"{close}" and "{name}" count as two hazards. If they are one, spell it so.'
            yield Finding("warning", message, kind="suspect")


def _listed_twice(study: Study) -> Iterator[Finding]:
    events = study.tables["other_events"]
    keys = events["hazard"].map({name: fold(name) for name in events["hazard"].unique()})
    for hazard, name in FREQUENCY_TABLES.items():
        table, ids = study.tables[name], events["equipment"][keys == fold(hazard)]
        if "equipment" in table:
            ids = ids[ids.isin(table["equipment"])]
        if len(table) and (both := tuple(ids.unique())):
            message = (
                f"other_events and {name} both give {hazard} events for {name_some(both)}. "
                "They add up, so give no event in both."
            )
            yield Finding("warning", message, both, kind="suspect")
