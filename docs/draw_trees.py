"""Draws the shipped event trees for the docs: `python docs/draw_trees.py`."""

import re
from pathlib import Path

from plantrisk.trees.diagram import published_diagram
from plantrisk.trees.library import shipped_trees
from plantrisk.trees.svg import draw_svg

DOCS = Path(__file__).parent
INTRODUCTION = """# Pictures of the event trees

Drawn from the shipped tree files by `python docs/draw_trees.py`. Each dot is an OR gate, and the
outcomes at the end of a branch happen together. [Event trees](../event-trees.md) gives the values
of the parameters and says when each tree is used.
"""


def _in_order(name: str) -> tuple[int, list[int], str]:
    family = next((n for n, s in enumerate(["pec", "generic", "aramis"]) if name.startswith(s)), 3)
    return family, [int(number) for number in re.findall(r"\d+", name)] or [99], name


def pictures() -> dict[Path, str]:
    trees = [shipped_trees()[name] for name in sorted(shipped_trees(), key=_in_order)]
    images = [f"![{tree.name}: {tree.title}](../images/trees/{tree.name}.svg)\n" for tree in trees]
    files = {DOCS / f"images/trees/{t.name}.svg": draw_svg(published_diagram(t)) for t in trees}
    return files | {DOCS / "reference/event-trees.md": "\n".join([INTRODUCTION, *images])}


if __name__ == "__main__":
    for path, text in pictures().items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
