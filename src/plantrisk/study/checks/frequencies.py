"""Frequencies that the study gives in two ways, which must agree."""

from collections.abc import Iterator

import numpy as np

from plantrisk.plant.errors import Fault, Finding, name_some
from plantrisk.plant.study import Study
from plantrisk.study.faults import faults_at

# Our assumptions: what the rounding of printed figures can explain.
_SHARES_TOLERANCE = 0.02
_PERCENT_TOLERANCE = 0.05
_FLOAT_NOISE = 1e-9


def check(study: Study) -> Iterator[Fault | Finding]:
    yield from _shares(study)
    yield from _seismic_percent(study)


def _shares(study: Study) -> Iterator[Fault | Finding]:
    typicals = study.tables["typicals"]
    total = typicals.filter(regex="^p_").sum(axis=1)
    gap = (total - 1).abs()
    wrong = gap > _SHARES_TOLERANCE + _FLOAT_NOISE
    problems = [f"The shares of the hole sizes add up to {t:.4g}, not 1" for t in total[wrong]]
    remedy = "Give shares that add up to 1, in columns such as p_25mm and p_rupture"
    yield from faults_at(typicals[wrong], "typical", problems, remedy)
    near = ~wrong & (gap > _FLOAT_NOISE)
    if near.any():
        sums = [
            f"{n} ({t:.6g})" for n, t in zip(typicals["typical"][near], total[near], strict=True)
        ]
        message = f"Shares of hole sizes that do not add up to 1 are rescaled: {name_some(sums)}."
        yield Finding("warning", message, kind="note")


def _seismic_percent(study: Study) -> Iterator[Finding]:
    seismic = study.tables["seismic"]
    disagree = np.zeros(len(seismic), dtype=bool)
    for level in ("pl1", "pl2"):
        implied = -100 * np.expm1(-seismic[f"{level}_per_year"])
        disagree |= (
            (seismic[f"{level}_percent"] - implied).abs() > _PERCENT_TOLERANCE * implied
        ).to_numpy()
    if disagree.any():
        classes = name_some(list(seismic["class"][disagree]))
        yield Finding(
            "warning",
            f"The yearly probabilities of seismic class {classes} "
            f"differ from the frequencies by more than {_PERCENT_TOLERANCE:.0%}. "
            "The frequencies are used.",
            kind="note",
        )
