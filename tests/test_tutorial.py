"""Follows docs/tutorial.md from top to bottom, as a reader would.

After a change to a model, `REFRESH_TUTORIAL=1 pytest tests/test_tutorial.py` writes today's output
into the page. Check that its prose still holds.
"""

import os
import re
import shlex
import shutil
from difflib import SequenceMatcher
from pathlib import Path

import openpyxl

from ops_support import invoke

FILE = Path(__file__).parent.parent / "docs" / "tutorial.md"
PAGE = FILE.read_text("utf-8")
STEP = re.compile(
    r"^```(?P<language>\w+)\n(?P<block>.*?)^```"
    r"|^Sheet `(?P<sheet>\w+)`(?: of `(?P<book>\S+)`)?[^|]*(?P<table>(?:^\|[^\n]*\n)+)",
    re.DOTALL | re.MULTILINE,
)


def typed(text):
    try:
        return float(text)
    except ValueError:
        return text


def type_in(path, name, table):
    """Adds the rows to a sheet, or edits the row that has the same id."""
    header, _, *rows = [re.findall(r"\| ?([^|]*[^| ])", line) for line in table.splitlines()]
    book = openpyxl.load_workbook(path)
    sheet = book[name]
    columns = [cell.value for cell in sheet[1]]
    for row in rows:
        firsts = [cell.value for cell in sheet["A"]]
        known = header[0] == "id" and row[0] in firsts
        number = 1 + (firsts.index(row[0]) if known else len(firsts))
        for column, text in zip(header, row, strict=True):
            sheet.cell(number, columns.index(column) + 1, typed(text))
    book.save(path)


def enter(capsys, line):
    program, *arguments = shlex.split(line)
    if program == "cp":
        shutil.copytree(*arguments[1:])
        return ""
    # The schedule would never end, so only its flags are tried.
    extra = {"run": ["--direct"], "schedule": ["--help"]}.get(arguments[0], [])
    said = invoke(capsys, *arguments, *extra)
    assert (program, said.status) == ("plantrisk", 0), said.err
    return said.out


def words(text):
    return [line.split() for line in text.splitlines()]


def as_printed(passage, printed):
    """As many lines of `printed`, from the one most like the passage's first, figures aside."""

    def likeness(start):
        first, line = (" ".join(lines[0].split()) for lines in (passage, printed[start:]))
        bare = (re.sub(r"[-+.\d]+", "", text) for text in (first, line))
        return SequenceMatcher(None, *bare).ratio(), SequenceMatcher(None, first, line).ratio()

    start = max(range(len(printed)), key=likeness)
    return "".join(printed[start : start + len(passage)])


def test_the_tutorial_gives_the_figures_that_it_quotes(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    printed, compared, page = [], 0, PAGE
    for step in STEP.finditer(PAGE):
        if step["sheet"]:
            type_in(step["book"] or "depot/study.xlsx", step["sheet"], step["table"])
        elif step["language"] == "toml":
            Path("depot/study.toml").write_text(step["block"], "utf-8")
        elif step["language"] == "sh":
            printed = "".join(enter(capsys, line) for line in step["block"].splitlines())
        else:
            passages = (text.splitlines() for text in re.split(r"(?m)^\.\.\.\n", step["block"]))
            now = "...\n".join(as_printed(p, printed.splitlines(True)) for p in passages)
            page = page.replace(step[0], f"```text\n{now}```")
            compared += 1

    if os.environ.get("REFRESH_TUTORIAL"):
        FILE.write_text(page, "utf-8")
    else:
        assert words(page) == words(PAGE)
    assert compared == PAGE.count("```text") > 0
    assert [path for path in re.findall(r"`(outputs/\S+)`", PAGE) if not Path(path).exists()] == []
