"""What `explain` prints: on one screen, or in full."""

import re
from collections.abc import Sequence

from plantrisk.cli.fitting import Lines, Part, caution_text, fit, gap, narrow_table, sentences
from plantrisk.cli.terminal import bullet, table, width, wrap
from plantrisk.store.queries.bands import chance_text
from plantrisk.store.queries.explanation import Explanation, Section, cut
from plantrisk.store.queries.item_queries import Row

MOST_LINES = 50
_MOST_ROWS, _MOST_NAMES = 8, 3


def in_full(explanation: Explanation) -> str:
    omissions = (f"Not assessed: {o.what}. {o.remedy}" for o in explanation.omissions)
    parts = ["\n".join([*explanation.summary, *omissions])]
    for section in explanation.sections:
        body = table(section.header, section.rows) if section.rows else section.when_empty
        lines = section.note.split("\n")
        note = (bullet(line[4:]) if line.startswith("  - ") else line for line in lines)
        parts.append("\n".join(filter(None, [section.title, body, *note])))
    for title, findings in (
        ("Warnings and assumptions that name it", explanation.own_findings),
        ("Those of the whole site", explanation.site_findings),
    ):
        parts.append("\n".join([title, *(map(bullet, findings) if findings else ["None."])]))
    return "\n\n".join(parts)


def in_brief(explanation: Explanation) -> str:
    def named(name: str) -> list[Section]:
        return [section for section in explanation.sections if section.name == name]

    name, what, *rest = explanation.summary
    [by_hazard], [by_release] = named("hazards"), named("releases")
    hazards, releases = _hazards(by_hazard, explanation), _releases(by_release, explanation)
    events, story = _basic_events(named("fault trees")), _story(explanation.sections)
    domino = Part([line for section in named("domino") for line in _domino(section)])
    measures = _measures(explanation)
    gaps = [o.what for o in explanation.omissions]
    left_out = sentences(f"Not assessed: {'. '.join(gaps)}.") if gaps else Part()
    cautions = [
        sentences(caution_text(c, False), "  - ") for c in explanation.warnings[:_MOST_NAMES]
    ]
    count = f"Warnings that name it ({len(explanation.warnings)})"
    groups = [
        [Part([line for text in (f"{name}. {what}", *rest) for line in wrap(text, most=2)])],
        [_bands(named("bands"))],
        [hazards],
        [releases],
        [events],
        [domino, story],
        [measures],
        [left_out, Part([count] if cautions else []), *cautions],
        [Part(wrap("--all gives the rest: every row, outcomes, spills, sources, assumptions."))],
    ]
    groups = [group for group in groups if any(part.lines for part in group)]
    spaces = [gap() for _ in groups]
    parts = [part for space, group in zip(spaces, groups, strict=True) for part in (space, *group)]
    tables = [releases, hazards, measures, events]
    turns = [*spaces[1:], *tables, *cautions, left_out, *tables, story, *tables * _MOST_ROWS]
    fit(parts, MOST_LINES, [*turns, *[left_out, *cautions] * 2])
    return "\n".join(line for part in parts for line in part.lines)


def _columns(section: Section, first: list[str], *hidden: str) -> tuple[list[str], list[Row]]:
    """Those in `first`, known or not, then the others of which anything is known."""
    known = [
        name
        for place, name in enumerate(section.header)
        if name not in hidden and any(row[place] is not None for row in section.rows)
    ]
    header = [name for name in dict.fromkeys([*first, *known]) if name in section.header]
    return header, [tuple(row[section.header.index(n)] for n in header) for row in section.rows]


def _hazards(section: Section, explanation: Explanation) -> Part:
    header, rows = _columns(section, [*section.header[:4], explanation.measure], "Error")
    note = wrap(section.note, most=2)
    if not rows:
        return Part([section.title, section.when_empty, *note])
    *rows, total = rows
    forms = (narrow_table(header, [*cut(rows, most), total], 5) for most in range(1, _MOST_ROWS))
    return Part(*([section.title, *lines, *note] for lines in forms))


def _releases(section: Section, explanation: Explanation) -> Part:
    item = explanation.item
    # There may be room for one figure only, which should not be an unknown one.
    known, _ = _columns(section, [])
    figure = explanation.measure if explanation.measure in known else "Frequency"
    header, rows = _columns(section, [*section.header[:2], figure], "Mass kg")
    if not rows:
        return Part()
    # The numbers cite the sources, which only the full form has.
    rows = [(name, re.sub(r" \[\d+\]$", "", place), *rest) for name, place, *rest in rows[:-1]]
    title, shown = section.title, rows[:_MOST_ROWS]
    if len(table(header[:4], [row[:4] for row in shown]).split("\n")[1]) > width():
        rows = [(name.removeprefix(f"{item}/"), *rest) for name, *rest in rows]
        title = f"Risk by release (for `plantrisk tree`, each begins with {item}/)"
    forms = (narrow_table(header, cut(rows, most, 2), 3) for most in range(2, _MOST_ROWS))
    return Part(*([*wrap(title), *lines] for lines in forms))


def _basic_events(sections: Sequence[Section]) -> Part:
    """Of the first top event. `sections` are the uses, and then two for each top event."""
    if not sections:
        return Part()
    uses, events, *_ = sections
    top, used_by, _, place, *_ = uses.rows[0]
    count = len(sections) // 2
    title = f"Basic events of {top} ({used_by.split()[0].lower()} in {place})"
    title += f", the first of {count} fault trees" if count > 1 else ""
    header, rows = _columns(events, [], "If failed x")
    forms = (narrow_table(header, rows[:most], 4, digits=2) for most in range(2, _MOST_ROWS))
    return Part(*([*wrap(title, most=2), *lines] for lines in forms))


def _bands(sections: Sequence[Section]) -> Part:
    if not sections:
        return Part()
    bands, *drivers = sections
    chance = re.search(r"among the top five is .*", bands.note)
    notes = [f"The chance that it ranks {chance[0]}"] if chance else []
    notes += [f"Most of the spread: {d.rows[0][0]} ({d.rows[0][-1]})." for d in drivers]
    notes.append("The band covers the frequencies alone, not the effect models.")
    header = [bands.title, *bands.header[1:]]
    return Part([*narrow_table(header, bands.rows[:2], 5), *wrap(" ".join(notes), most=3)])


def _domino(section: Section) -> Lines:
    if not (section.rows and section.rows[-1][-1]):
        return []
    *rows, total = section.rows
    shares = (f"{row[0]} ({chance_text(row[-1] / total[-1])})" for row in rows[:_MOST_NAMES])
    more = " and others" * (len(rows) > _MOST_NAMES)
    return wrap(f"{section.title.split(':')[0]}: {', '.join(shares)}{more}", most=1)


def _story(sections: Sequence[Section]) -> Part:
    for section in sections:
        if section.name == "stories" and section.rows:
            story, hazard, *_ = section.rows[0]
        elif section.name == "accidents" and section.rows:
            story, hazard = section.note.split("\n")[0].split(": ", 1)[1], section.rows[0][1]
        else:
            continue
        return sentences(f"Leading domino ({hazard.replace('_', ' ')}): {story}")
    return Part()


def _measures(explanation: Explanation) -> Part:
    together = explanation.best_set
    last = wrap(f"Best set for the site: {together}", most=3) if together else []
    each = [wrap(str(saving), "  - ", 2) for saving in explanation.savings[:_MOST_NAMES]]
    if not each:
        return Part(last)
    title = "What a change here would do to the site's risk"
    forms = [[title, *(line for lines in each[:most] for line in lines)] for most in (1, 2, 3)]
    return Part(*forms[:2], [*forms[1], *last], [*forms[2], *last])
