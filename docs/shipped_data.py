"""The sections of docs/reference/data.md, from the data that the package ships."""

import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from plantrisk import reference
from plantrisk.reference.fragility import DEFAULT_CLASSES
from plantrisk.reference.ignition import ignition_curves
from plantrisk.reference.ignition_sources import PER_MINUTE
from plantrisk.reference.substances import library
from plantrisk.reference.tree_probabilities import ARAMIS_TREES, CRITICAL_EVENTS
from plantrisk.reference.typicals import typical_leaks
from plantrisk.trees.tree import IGNITED_OUTCOMES, OUTCOMES

FOLDER = Path(reference.__file__).parent
# A title, a paragraph, and a table of text.
Section = tuple[str, str, pd.DataFrame]


def _file(title: str, stem: str) -> Section:
    """A data file as it is written, under the comment at its top."""
    path = FOLDER / f"{stem}.csv"
    lines = path.read_text("utf-8").splitlines()
    comment = "\n".join(line[1:].strip() for line in lines if line.startswith("#"))
    return title, comment, pd.read_csv(path, comment="#", dtype=str)


def _pairs(first: str, second: str, rows: Mapping[str, str]) -> pd.DataFrame:
    return pd.DataFrame([(f"`{key}`", text) for key, text in rows.items()], columns=[first, second])


def _typicals() -> Section:
    title, text, _ = _file("Typicals", "typicals")
    text += (
        "\nEach band of sizes becomes one hole at its geometric mean. A band ends at the"
        " component's bore, and with no bore a hole over 150 mm is 250 mm (our assumptions)."
    )
    rows = {
        str(name): "; ".join(
            f"{leak.release} {leak.frequency_per_year:.1e}" for leak in leaks.itertuples()
        )
        for name, leaks in typical_leaks().groupby("typical", sort=False)
    }
    return title, text, _pairs("typical", "Holes, and leaks per year", rows)


def _fragility() -> Section:
    title, text, table = _file("Fragility", "fragility")
    kinds = pd.Series(list(DEFAULT_CLASSES)).groupby(list(DEFAULT_CLASSES.values())).agg(", ".join)
    table["default for"] = table["applies_to"].map(kinds).fillna("anchored tank")
    return title, text, table.drop(columns="hazard")


def _sequences() -> Section:
    allowed = tomllib.loads((FOLDER / "sequences.toml").read_text("utf-8"))
    text = "PEC report, sections 2 and 4.1. `man_made` stands for every hazard with no line."
    rows = {cause: ", ".join(following) for cause, following in allowed.items()}
    return "Sequences", text, _pairs("Cause", "May lead to", rows)


def _ignition_curves() -> Section:
    title, text, _ = _file("Ignition curves", "ignition")
    rows = [(str(n), c.name, f"{c.probability.max():g}") for n, c in ignition_curves().items()]
    return title, text, pd.DataFrame(rows, columns=["Curve", "For", "Highest probability"])


def _critical_events() -> Section:
    text = (
        "Those of ARAMIS, and the phases that can have each. Unless a row names one, a hole is CE7"
        " and a rate CE8, or CE6 and CE9 for a gas or solid. A rupture is CE10, or CE11 for an"
        " atmospheric tank; a fire is CE5, and a solid's explosion CE2 (our assumptions)."
    )
    phases = [
        ", ".join(phase for phase, trees in ARAMIS_TREES.items() if event in trees)
        for event in CRITICAL_EVENTS
    ]
    return "Critical events", text, _pairs("Event", "Is", CRITICAL_EVENTS).assign(Phases=phases)


def _substances() -> Section:
    text = (
        "The files in `reference/substance_library` of the package give each figure's source."
        " Most classifications are unchecked, and benzene's threshold is our assumption."
    )
    columns = ["name", "state", "flammable", "toxic", "threshold_t", "synonyms"]
    table = pd.DataFrame(list(library().values()))[columns].sort_values("name", key=_folded)
    return (
        "Substances",
        text,
        table.assign(
            flammable=table["flammable"].map({True: "yes", False: "no"}),
            toxic=table["toxic"].map({True: "yes", False: "no"}),
            threshold_t=table["threshold_t"].map("{:g}".format, na_action="ignore"),
            synonyms=table["synonyms"].str.replace(";", "; "),
        ),
    )


def _folded(names: pd.Series) -> pd.Series:
    return names.str.casefold()


def sections() -> Iterator[Section]:
    yield _file("Equipment defaults", "equipment_defaults")
    yield _file("Standard frequencies", "standard_frequencies")
    yield _typicals()
    yield _fragility()
    yield _file("Seismic classes", "seismic_classes")
    yield _sequences()
    yield _ignition_curves()
    sources = {kind: f"{chance:g}" for kind, chance in PER_MINUTE.items()}
    yield "Ignition sources", "Purple Book, unchecked.", _pairs("kind", "Per minute", sources)
    yield _critical_events()
    outcomes = {name: "yes" if name in IGNITED_OUTCOMES else "no" for name in OUTCOMES}
    yield "Outcomes", "", _pairs("Outcome", "Makes its branch ignited", outcomes)
    yield _substances()
