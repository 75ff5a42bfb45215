"""Check that an installed `mast serve` has all its files. Run it with that installation's Python."""

import re
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from runpy import run_path

import requests

import mast_dashboard

CHECKOUT = Path(__file__).resolve().parents[1]


def check_files() -> None:
    installed = Path(mast_dashboard.__file__).parents[1]
    assert installed != CHECKOUT, "this Python imports the checkout"
    for package in ("mast_core", "data_sources", "mast_dashboard"):
        for path in (CHECKOUT / package).rglob("*.*"):
            assert path.suffix == ".pyc" or (installed / path.relative_to(CHECKOUT)).exists(), f"{path} is left out"


def check_site(url: str) -> None:
    def get(path: str) -> requests.Response:
        response = requests.get(url + path, timeout=60)
        response.raise_for_status()
        return response

    linked = re.findall(r'(?:href|src)="(/[^"?]+\.(?:css|js|svg))', get("/").text)
    assert {"/assets/site.css", "/assets/grid.js"} <= set(linked), "the page has no style or no script"
    for path in linked:
        assert "html" not in get(path).headers["Content-Type"], f"{path} is missing"
    for path in (CHECKOUT / "assets").rglob("*.*"):
        assert get(f"/{path.relative_to(CHECKOUT).as_posix()}").content == path.read_bytes(), f"{path} differs"
    assert [row["region"] for row in get("/api/v1/status?source=demo&region=TX").json()] == ["Texas"]
    brief = get("/brief.html?source=demo").text
    assert "<style" in brief and brief.count("<path") > 50 and "Texas" in brief, "the brief has no style or no map"


if __name__ == "__main__":
    check_files()
    servers = run_path(str(CHECKOUT / "tests/servers.py"))
    port = servers["free_port"]()
    command = [Path(sys.executable).with_name("mast"), "serve", "--port", port]
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        servers["running"](command=command, port=port, MAST_MIRROR=folder, MAST_CACHE=Path(folder, "cache")) as url,
    ):
        check_site(url)
    print("The installed dashboard is complete.")
