"""How far a spill harms a water, an aquifer or land, and whether that is a major accident.

The extents are those of annex VI of the Seveso directive (read in Italy's transposition of Seveso
II). It names no concentration. Ours are the LC50 or a slick for a water, and the drinking-water
limit for an aquifer or an intake.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from plantrisk.physics.rivers import LEADING_EDGE, SLICK_M, WIND_DRIFT
from plantrisk.physics.soil import polluted_aquifer_m2
from plantrisk.physics.state import column
from plantrisk.plant.arrays import Flags, Floats, Ints
from plantrisk.risk.environment.containment import Together
from plantrisk.risk.environment.contents import MG_L
from plantrisk.risk.environment.waters import Routes, intake_distances_m, river_of

MAJOR_EXTENT = {"river": 10e3, "lake": 1e4, "sea": 2e4, "aquifer": 1e4, "land": 1e5}  # m or m2
MAJOR_CUT_S, MAJOR_CUT_PERSON_S = 2 * 3600.0, 1000 * 3600.0
# Yellow Book, unchecked: the depth at which a spill stops spreading on grass.
GRASS_M = 0.02
# Our assumptions: the least time that a spill takes to enter a water, and the depth through which
# it mixes in a lake or sea.
LEAST_INFLOW_S, MIXED_LAYER_M = 600.0, 2.0


@dataclass(frozen=True)
class Inflow:
    """What enters a water. Masses are of the substance, and concentrations are in kg/m3."""

    mass_kg: Floats
    inflow_s: Floats
    slick_m2: Floats
    solubility: Floats
    aquatic: Floats
    drinking: Floats

    @classmethod
    def of(cls, whole_kg: Floats, leak_s: Floats, item: Ints, contents: pd.DataFrame) -> "Inflow":
        floats = (contents["floats"] & ~contents["harmless"]).to_numpy(bool)
        m2_per_kg = floats / (SLICK_M * column(contents, "liquid_density_kg_m3"))
        limits = ("solubility_mg_l", "lc50_mg_l", "drinking_water_mg_l")
        mass_kg = whole_kg * column(contents, "mass_fraction")[item]
        return cls(
            mass_kg,
            np.maximum(leak_s, LEAST_INFLOW_S),
            mass_kg * m2_per_kg[item],
            *(MG_L * column(contents, name)[item] for name in limits),
        )

    def rows(self, which: Ints | Flags) -> "Inflow":
        return Inflow(*(values[which] for values in vars(self).values()))

    def extent(self, water: pd.Series) -> Floats:
        """The m of a river, or the m2 of another water, under a slick or over the aquatic limit."""
        kills = self.solubility > self.aquatic
        if water["kind"] == "river":
            reach_m = river_of(water).reach_m(self.mass_kg, self.inflow_s, self.aquatic)
            return np.asarray(np.maximum(kills * reach_m, self.slick_m2 / water["width_m"]))
        return np.maximum(kills * self.mass_kg / (self.aquatic * MIXED_LAYER_M), self.slick_m2)

    def at_intake(
        self, intake: pd.Series, water: pd.Series, distance_m: Floats, wind_m_s: float
    ) -> pd.DataFrame:
        """`arrival_s, peak_s, peak_mg_l`, whether that is over each limit, and the `cut_s`.

        In a lake or sea the spill drifts with the wind, mixed through a half circle, and stays.
        """
        drift_m_s = WIND_DRIFT * wind_m_s
        if water["kind"] == "river":
            river = river_of(water)
            diluting_m3_s = np.nan_to_num(intake["discharge_m3_s"], nan=river.discharge_m3_s)
            mixed = river.peak_kg_m3(self.mass_kg, self.inflow_s, distance_m, diluting_m3_s)
            peak, peak_s = np.minimum(mixed, self.solubility), river.peak_s(distance_m)
            slick_s = np.where(
                self.slick_m2 > 0, distance_m / (river.speed_m_s + drift_m_s), np.inf
            )
            arrival_s = np.minimum(LEADING_EDGE * peak_s, slick_s)
            # All of it must pass, however low the peak is held.
            cut_s = np.maximum(river.passage_s(distance_m), self.mass_kg / (diluting_m3_s * peak))
            covered_m2 = distance_m * water["width_m"]
        else:
            covered_m2 = np.pi / 2 * distance_m**2
            peak = np.minimum(self.mass_kg / (covered_m2 * MIXED_LAYER_M), self.solubility)
            arrival_s = peak_s = distance_m / drift_m_s
            cut_s = np.full(len(peak), np.inf)
        return pd.DataFrame(
            {
                "arrival_s": arrival_s,
                "peak_s": peak_s,
                "peak_mg_l": peak / MG_L,
                "over_drinking": peak > self.drinking,
                "over_aquatic": (peak > self.aquatic) | (self.slick_m2 > covered_m2),
                "cut_s": cut_s,
            }
        )


def reached_intakes(
    inflow: Inflow, ways: Routes, waters: pd.DataFrame, intakes: pd.DataFrame
) -> Iterator[tuple[pd.Series, pd.Series, Ints, Floats]]:
    """Each intake, its water, the rows that reach it, and how far those travel."""
    numbers = pd.Index(waters["id"]).get_indexer(intakes["water"])
    for number, (_, intake) in zip(numbers, intakes.iterrows(), strict=True):
        water, rows = (
            waters.iloc[number],
            np.flatnonzero((ways.water == number) & (inflow.mass_kg > 0)),
        )
        distance_m = intake_distances_m(intake, water, ways.rows(rows))
        downstream = np.isfinite(distance_m)
        yield intake, water, rows[downstream], distance_m[downstream]


def is_major_cut(found: pd.DataFrame, people: float) -> Flags:
    """`found` is from `at_intake`."""
    if people == 0:
        return np.zeros(len(found), bool)
    least_s = np.fmax(MAJOR_CUT_S, MAJOR_CUT_PERSON_S / people)
    return np.asarray(found["over_drinking"] & (found["cut_s"] > least_s))


def ground_severity(rows: pd.DataFrame, contents: pd.DataFrame) -> tuple[Floats, Floats]:
    """Of the aquifer and of the land: the extent that is harmed, over that of a major accident."""
    item, drinking_mg_l = rows["item"].to_numpy(), column(contents, "drinking_water_mg_l")
    m2_per_kg = polluted_aquifer_m2(
        column(contents, "mass_fraction"), MG_L * drinking_mg_l, column(contents, "koc_l_kg")
    )
    m2_per_kg *= column(contents, "solubility_mg_l") > drinking_mg_l
    land_m2 = column(rows, "on_land_m3") / GRASS_M * ~contents["harmless"].to_numpy(bool)[item]
    aquifer_m2 = column(rows, "groundwater") * m2_per_kg[item]
    return aquifer_m2 / MAJOR_EXTENT["aquifer"], land_m2 / MAJOR_EXTENT["land"]


def major_shares(severity: Floats, ways: pd.DataFrame, together: Together) -> Floats:
    """For each spill, the major accidents that are booked to it each time it happens.

    `severity` has a row for each kind of harm, and a column for each of `ways`. An accident is
    major if any of its spills is, with their bunds failing independently, or if the harms that
    they do with sound bunds add up to one. It counts once, and is shared among them.
    """
    spill, probability = ways["spill"].to_numpy(), column(ways, "probability")
    count, major = len(together.spill_per_year), severity.max(axis=0) >= 1
    chance = np.minimum(np.bincount(spill, probability * major, count), 1)
    # What a spill does at the least: the lowest over its ways.
    least = np.full((len(severity), count), np.inf)
    for lowest, of_ways in zip(least, np.minimum(severity, 1), strict=True):
        np.minimum.at(lowest, spill, of_ways)

    log_spared, worst = (
        np.log(np.maximum(1 - chance, 1e-300)),
        np.maximum(chance, least.max(axis=0)),
    )
    booked = chance.astype(float)
    for accident, member in together.parts():
        sure = np.max([np.bincount(accident, harm[member]) for harm in least], axis=0) >= 1
        spared = np.bincount(accident, log_spared[member])
        weight = np.where(sure[accident], worst[member], chance[member])
        total = np.maximum(np.bincount(accident, weight), 1e-300)
        share = (np.where(sure, 1, -np.expm1(spared)) / total)[accident] * weight
        booked += together.mean(member, accident, share - chance[member])
    return np.asarray(np.maximum(booked, 0))
