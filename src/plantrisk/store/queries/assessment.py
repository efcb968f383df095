"""The verdict on a site and what its figures leave out, as every output tells them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from plantrisk.plant.errors import name_some
from plantrisk.plant.gaps import NO_FAILURE_DATA
from plantrisk.store.database.connection import Connection
from plantrisk.store.queries.reading import HARM_TO_PEOPLE, columns_of

_OMISSIONS = """
SELECT what, remedy, blocks_verdict,
       coalesce(list(hazard ORDER BY rowid) FILTER (equipment_id IS NULL AND hazard NOT NULL), []),
       coalesce(list(equipment_id ORDER BY rowid) FILTER (equipment_id NOT NULL), [])
FROM not_assessed GROUP BY ALL ORDER BY min(rowid)
"""
_UNLISTED = """
SELECT equipment_id, hazard FROM missing_data WHERE equipment_id = coalesce($1, equipment_id)
"""
# Of the item given, or of all with null.
UNIGNITED = """
SELECT equipment_id, hazard FROM not_assessed JOIN hazards USING (hazard)
WHERE equipment_id = coalesce($1, equipment_id) AND NOT ignites AND frequency_per_year > 0
"""
_FROM_FIRE = ("fire_per_year", "burnt_kg_per_year", *HARM_TO_PEOPLE)


@dataclass(frozen=True)
class Omission:
    """The rows of `not_assessed` that say the same of several items, or of several hazards."""

    what: str
    remedy: str
    blocks_verdict: bool
    hazards: list[str]
    items: list[str]

    @property
    def subject(self) -> str:
        return name_some(self.items or [hazard.replace("_", " ") for hazard in self.hazards])

    def __str__(self) -> str:
        return f"{self.what}{f' ({self.subject})' if self.subject else ''}. {self.remedy}"


@dataclass(frozen=True)
class Assessment:
    """`verdicts` is by criterion. In an output of format 1, one that is not missed is `unknown`.

    `environment` names the criteria among them that are not about people.
    """

    verdicts: dict[str, str]
    omissions: list[Omission]
    environment: list[str] = field(default_factory=list)

    @property
    def _for_people(self) -> list[str]:
        return [verdict for name, verdict in self.verdicts.items() if name not in self.environment]

    @property
    def environment_verdict(self) -> str | None:
        return _worst(self.verdicts[name] for name in self.environment)

    @property
    def blocking(self) -> list[Omission]:
        return [omission for omission in self.omissions if omission.blocks_verdict]

    @property
    def others(self) -> list[Omission]:
        return [omission for omission in self.omissions if not omission.blocks_verdict]

    @cached_property
    def _left_out(self) -> dict[bool, set[str | None]]:
        """The items with a gap in their harm to people (True) or in all else. None is the site."""
        unrated = [omission for omission in self.blocking if omission.what == NO_FAILURE_DATA]
        return {
            for_people: {name for gap in gaps for name in (None, *gap.items)}
            for for_people, gaps in ((True, self.blocking), (False, unrated))
        }

    def gaps_of(self, item: str | None) -> tuple[bool, bool]:
        """Whether something is left out of its harm to people, and of its other figures."""
        return item in self._left_out[True], item in self._left_out[False]

    def known(self, measure: str, value: float | None, item: str | None = None) -> float | None:
        """An item's figure, or the site's. A 0 is unknown if what is left out could add to it."""
        return None if value == 0 and item in self._left_out[measure in HARM_TO_PEOPLE] else value

    @property
    def missed(self) -> list[str]:
        return [name for name, verdict in self.verdicts.items() if verdict == "missed"]

    @property
    def verdict(self) -> str | None:
        """The worst for people, unless any criterion is missed. None with nothing to tell."""
        if self.missed:
            return "missed"
        return "incomplete" if self.blocking else _worst(self._for_people)

    @property
    def worst_verdict(self) -> str | None:
        """For people or the environment, where one word has to stand for both."""
        return "incomplete" if self.verdict != "missed" and self._incomplete else self.verdict

    @property
    def _incomplete(self) -> int:
        return list(self.verdicts.values()).count("incomplete")

    @property
    def headline(self) -> str:
        count, missed = len(self.verdicts), len(self.missed)
        if missed:
            text = f"{missed} of {count} risk criteria missed"
            if self.blocking:
                return f"{text}, and the assessment is incomplete: the risk may be higher still."
            return f"{text}, and {self._incomplete} incomplete." if self._incomplete else f"{text}."
        environment = self.environment_verdict
        whose, other = " for people", f" That for the environment is {environment}."
        if environment in (None, self.verdict):
            whose = other = ""
        if self.blocking:
            text = f"Incomplete: the risk may be higher than shown, and no criterion{whose}"
            return f"{text} counts as met.{other}"
        if self.verdict == "met":
            met = list(self.verdicts.values()).count("met")
            scope = ", for what was assessed" if self.omissions else ""
            return f"Risk criteria met: {met} of {count}{scope}.{other}"
        return f"No verdict on any risk criterion{whose}.{other}"


def _worst(verdicts: Iterable[str]) -> str | None:
    found = set(verdicts)
    return next((v for v in ("missed", "incomplete", "unknown", "met") if v in found), None)


def read_assessment(connection: Connection) -> Assessment:
    if not columns_of(connection, "not_assessed"):
        rows = connection.execute("SELECT name, if(met, 'unknown', 'missed') FROM criteria")
        return Assessment(dict(rows.fetchall()), [])
    verdicts = dict(connection.execute("SELECT name, verdict FROM criteria").fetchall())
    omissions = [Omission(*row) for row in connection.execute(_OMISSIONS).fetchall()]
    rows = connection.execute("SELECT name FROM criteria WHERE measure = 'environment'")
    return Assessment(verdicts, omissions, [name for (name,) in rows.fetchall()])


@dataclass(frozen=True)
class HazardGaps:
    """Pairs of item and hazard: with no data on its own releases, or with no ignition of them."""

    unlisted: set[tuple[str, str]]
    unignited: set[tuple[str, str]]

    def bear_on(self, item: str | None, hazard: str | None, measure: str) -> bool:
        if (item, hazard) in self.unlisted:
            return measure != "domino_per_year"
        return measure in _FROM_FIRE and (item, hazard) in self.unignited


def read_hazard_gaps(connection: Connection, item: str | None = None) -> HazardGaps:
    """Of one item, or of all."""

    def pairs(sql: str) -> set[tuple[str, str]]:
        return set(connection.execute(sql, [item]).fetchall())

    stored = columns_of(connection, "not_assessed")
    return HazardGaps(pairs(_UNLISTED), pairs(UNIGNITED) if stored else set())
