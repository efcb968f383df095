import re
from pathlib import Path

from build_reference import pages

ROOT = Path(__file__).parent.parent
GUIDES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES = [*GUIDES, *sorted((ROOT / "docs" / "reference").glob("*.md"))]
# The first author and the year of "Jobson 1996", "Green and Ampt (1911)" or "Thyer et al. 2002".
NAME = r"(?:[Vv]an |De )?[A-Z][^\W\d]+(?:-[A-Z]\w+)?"
CITATION = re.compile(rf"({NAME})(?:, {NAME})*(?: and {NAME}| et al\.)? \(?((?:19|20)\d\d)\b(?!-)")


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def citations(page):
    found = CITATION.findall(" ".join(prose(page).split()))
    return {(name.lower(), year) for name, year in found if name not in ("January", "May")}


def test_the_reference_pages_are_current():
    stale = [path.name for path, text in pages().items() if path.read_text("utf-8") != text]
    assert stale == [], "run make docs"


def test_every_link_between_pages_leads_somewhere():
    broken = []
    for page in [*PAGES, ROOT / "CONTRIBUTING.md"]:
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, file, anchor))
    assert broken == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    names = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [name for name in names if f"({name})" not in readme] == []


def test_the_bibliography_has_every_work_that_is_cited():
    cited = set().union(*map(citations, PAGES))
    assert ("jobson", "1996") in cited
    assert cited - citations(ROOT / "docs" / "bibliography.md") == set()


def test_the_guides_stay_short():
    assert sum(len(page.read_text("utf-8").split()) for page in GUIDES) < 25_000
