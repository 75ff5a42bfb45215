"""The manual names every column and variable, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from mast_dashboard.config import Config
from mast_dashboard.text.rows import TABLES

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md")]


def text_of(path):
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("route", [*TABLES, "side-by-side", "sources"])
def test_every_route_has_its_column_list(client, real_data, route):
    sections = dict(re.findall(r"^## `([^`]+)`\n(.*?)(?=^## |\Z)", text_of(ROOT / "docs/columns.md"), re.M | re.S))
    listed = sections[route] + sections["status"] * ("The columns of `status`" in sections[route])
    answer = client.get(f"/api/v1/{route}?format=csv&region=Texas&as_of=2025-03-01&weeks=2")
    assert answer.status_code == 200
    assert [name for name in answer.text.splitlines()[0].split(",") if f"`{name}`" not in listed] == []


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
