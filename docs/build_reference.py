"""Write docs/reference from the declarations that the product itself uses: `make docs`."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from plantrisk.plant.settings import Method, Settings, Site
from plantrisk.plant.settings.presets import PHYSICAL
from plantrisk.store.database.schema import declared_tables
from plantrisk.study.schema.declarations import InputColumn, input_tables
from shipped_data import sections as shipped_sections

FOLDER = Path(__file__).parent / "reference"
REMARK = "<!-- Written by `make docs`. Edit the declarations, not this page. -->"


def prose(text: str) -> str:
    """Keep `<name>` from being taken for an HTML tag, outside code spans."""
    return re.sub(r"(`[^`]*`)|<", lambda match: match[1] or "&lt;", text)


def section(
    title: str, text: str, header: Sequence[str], rows: Iterable[Sequence[str]]
) -> Iterator[str]:
    yield from (f"## {title}", "", *([prose(text), ""] if text else []))
    for cells in (header, ["---"] * len(header), *rows):
        yield "| " + " | ".join(prose(cell).replace("|", r"\|") for cell in cells) + " |"
    yield ""


def code(values: Iterable[object]) -> str:
    return ", ".join(f"`{value}`" for value in values)


def allowed(column: InputColumn) -> str:
    kind = f"one of `{column.references}`" if column.references else column.type
    parts = [code(column.choices) or kind, column.range_text]
    if column.default is not None:
        parts.append(f"default `{toml(column.default)}`")
    return "; ".join(part for part in parts if part)


def input_page() -> Iterator[str]:
    yield from ("# Input tables", "")
    yield "[A study](../study.md) says how tables are stored and read. Bold columns are required."
    yield "Every table may also have `source` and `note` columns."
    yield ""
    for table in input_tables().values():
        rows = [
            (f"**`{name}`**" if c.required else f"`{name}`", c.unit or "", allowed(c), c.help)
            for name, c in table.columns.items()
            if name not in ("source", "note")
        ]
        text = f"{table.comment} At most {table.max_rows:,} rows."
        yield from section(table.name, text, ("Column", "Unit", "Values", "Meaning"), rows)


def toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(inner)}" for key, inner in value.items()) + "}"
    return json.dumps(value)


def setting(name: str, field: FieldInfo) -> tuple[str, str, str]:
    text = field.description or ""
    if get_origin(field.annotation) is Literal and len(get_args(field.annotation)) > 1:
        text += f" One of {code(get_args(field.annotation))}."
    if field.is_required():
        return f"`{name}`", "required", text
    if name in PHYSICAL:
        text += f" The `physical` preset makes it `{toml(PHYSICAL[name])}`."
    default = to_jsonable_python(field.get_default(call_default_factory=True))
    return f"`{name}`", "" if default in (None, [], {}) else f"`{toml(default)}`", text


def settings_page() -> Iterator[str]:
    yield from ("# Settings", "", "These go in `study.toml`, and are stored with each run.", "")
    models: dict[str, type[BaseModel]] = {"Top level": Settings, "[site]": Site, "[method]": Method}
    for title, model in models.items():
        rows = [
            setting(*pair) for pair in model.model_fields.items() if f"[{pair[0]}]" not in models
        ]
        yield from section(title, "", ("Setting", "Default", "Meaning"), rows)


def results_page() -> Iterator[str]:
    yield from ("# Result tables", "")
    yield "[Results](../results.md) says how they fit together. The database also holds each"
    yield "[input table](inputs.md) as `input_<table>`, with its `file` and `row`."
    yield ""
    for name, table in sorted(declared_tables().items()):
        if not table.working:
            rows = [(f"`{c.name}`", c.sql_type, c.comment) for c in table.columns]
            yield from section(name, table.comment, ("Column", "Type", "Meaning"), rows)


def data_page() -> Iterator[str]:
    yield from ("# Shipped data", "", "The figures and names that come with the package.", "")
    for title, text, table in shipped_sections():
        yield from section(title, text, list(table.columns), table.fillna("").to_numpy().tolist())


def pages() -> dict[Path, str]:
    writers = {
        "inputs": input_page,
        "settings": settings_page,
        "results": results_page,
        "data": data_page,
    }
    return {FOLDER / f"{name}.md": "\n".join([REMARK, *page()]) for name, page in writers.items()}


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
