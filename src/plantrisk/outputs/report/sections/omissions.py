"""What the figures leave out."""

from collections.abc import Iterator

from plantrisk.outputs.report.blocks import Block, Text, table, words
from plantrisk.outputs.report.numbers import NOTHING
from plantrisk.outputs.report.results import Results
from plantrisk.plant.errors import name_some


def unknown_toxicity(results: Results) -> str:
    rows = results.rows("SELECT equipment_id FROM equipment_risk WHERE risk_value IS NULL")
    if not rows or not results.hazards:
        return ""
    names = name_some([row["equipment_id"] for row in rows])
    return (
        f"The toxicity of the contents of {names} is unknown, so the toxic risk value omits them."
    )


def blocks(results: Results) -> Iterator[Block]:
    assessment = results.assessment
    yield Text(
        "The risk from what is listed here is unknown or rests on a default. It is not zero. The "
        "workbook has the list by item."
        if assessment.omissions
        else "No gap was found in the study's data. The limits of the method are under Assumptions."
    )
    columns = [
        words("What", "what")._replace(width=42),
        words("Where", "where"),
        words("Remedy", "remedy")._replace(width=32),
    ]
    for name, caption, omissions in (
        ("blocking", "Missing, and needed for a verdict", assessment.blocking),
        ("left-out", "Left out, or resting on a default", assessment.others),
    ):
        rows = [
            {"what": o.what, "where": o.subject or NOTHING, "remedy": o.remedy} for o in omissions
        ]
        yield table(name, caption, rows, columns, "not_assessed")
    if text := unknown_toxicity(results):
        yield Text(text, "caution")
