"""What every hazard hands on: a frame of events, and findings."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import pandas as pd

from plantrisk.plant.errors import Finding, Kind, name_some


class Events(NamedTuple):
    """`rows` has `equipment_id`, `hazard`, `event`, `release` and `frequency_per_year`.

    It may also have `origin`, `mass_kg`, `ignition_probability`, `critical_event`, `collapses`,
    `file` and `row`, as in the `releases` table.
    """

    rows: pd.DataFrame
    findings: tuple[Finding, ...] = ()


def finding_for(
    ids: Iterable[str],
    message: str,
    level: Literal["warning", "assumption"] = "warning",
    kind: Kind = "approximate",
) -> Iterator[Finding]:
    """One finding for these items, if there are any. `<items>` in the message names them."""
    if unique := tuple(dict.fromkeys(ids)):
        yield Finding(level, message.replace("<items>", name_some(unique)), unique, kind)
