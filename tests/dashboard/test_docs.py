"""The manual names every column and variable, and its links lead somewhere."""

import re
from pathlib import Path

from mast_dashboard.config import Config
from mast_dashboard.tables.__main__ import reference

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *ROOT.glob("docs/*.md")]


def text_of(path):
    return path.read_text(encoding="utf-8")


def test_the_tables_reference_is_that_of_the_registry():
    assert text_of(ROOT / "docs/columns.md") == reference(), "run `make docs`"


def test_every_variable_is_listed():
    listed = text_of(ROOT / "docs/hosting.md")
    assert [name for name in Config.model_fields if f"`MAST_{name.upper()}" not in listed] == []


def test_every_link_leads_to_a_file_and_its_heading():
    broken = []
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
            target = page.parent / file if file else page
            headings = re.findall(r"^#+ (.*)", text_of(target), re.M) if anchor else []
            anchors = [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]
            if not target.exists() or (anchor and anchor not in anchors):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []
