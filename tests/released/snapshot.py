"""What a release offers and stores. On a release's own code, `python -m tests.released.snapshot FOLDER` records it."""

import importlib
import inspect
import io
import json
import os
import re
import shutil
import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from data_sources import load, read_frame
from data_sources.fetching.refresh import cached_files, files_in_use
from data_sources.registry import SOURCES, fetch_all
from mast_dashboard import Settings
from mast_dashboard.cli import main
from mast_dashboard.config import Config
from mast_dashboard.query.request import NAMES
from mast_dashboard.web.app import create_app
from mast_dashboard.workspaces import uploads
from tests.data import published

ROOT = Path(__file__).parents[2]
PACKAGES = ("mast_core", "data_sources", "mast_dashboard")
MIRROR = published.JHU_FILES | {
    published.NYT_FILE: published.nyt_csv(),
    published.HUB_FILE: published.hub_rows().to_parquet(),
    "cdc-rsv/time-series.parquet": published.hub_rows(code="rsv").to_parquet(),
    "cdc-flu/target-hospital-admissions.csv": published.flu_csv(30),
    "cdc-flu/target-ed-visits-prop.csv": published.flu_csv(0.02),
}


def arguments(thing):
    """Each as `name`, `name=default`, or `*name` where it is keyword-only. Exceptions have none."""
    with suppress(ValueError):
        return [
            "*" * (one.kind == one.KEYWORD_ONLY) + one.name + ("" if one.default is one.empty else f"={one.default!r}")
            for one in inspect.signature(thing).parameters.values()
            if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)
        ]
    return []


def callables():
    found = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            thing = getattr(package, name)
            found[f"{package.__name__}.{name}"] = arguments(thing)
            ours = [base for base in getattr(thing, "__mro__", ()) if base.__module__.startswith(tuple(PACKAGES))]
            for attribute, member in (pair for base in ours for pair in vars(base).items()):
                if not attribute.startswith(("_", "model_")) and hasattr(member, "__get__"):
                    member = getattr(thing, attribute)
                    found[f"{package.__name__}.{name}.{attribute}"] = arguments(member) if callable(member) else []
    return found


def documented(callables, manual):
    """Those that the manual's code shows, each to its last argument that is positional, needed or shown."""
    code = " ".join(re.findall(r"```python.*?```|`[^`\n]+`", manual, re.S))
    shown = {}
    for name, given in callables.items():
        _, owner, *member = name.split(".")
        # A Result and an Archive are only ever handed out.
        is_shown = member if owner in ("Result", "Archive") else re.search(rf"\b{owner}\b", code)
        if is_shown and all(re.search(rf"\.{one}\b", code) for one in member):
            needed = [
                place
                for place, one in enumerate(given)
                if one[0] != "*" or "=" not in one or f"{one[1:].partition('=')[0]}=" in code
            ]
            shown[name] = given[: max(needed, default=-1) + 1]
    return shown


def help_of(*command):
    with redirect_stdout(text := io.StringIO()), suppress(SystemExit):
        main([*command, "--help"])
    return text.getvalue()


def commands():
    names = re.findall(r"^    ([a-z]+)", help_of(), re.M)
    return {name: sorted(set(re.findall(r"^  (--[a-z-]+)", help_of(name), re.M))) for name in names}


def variables():
    return sorted(f"MAST_{name.upper()}" for name in Config.model_fields)


def columns(client):
    """By route. MIRROR's files must be in the cache."""
    names = client.get("/api/v1/").json["error"].rpartition(": ")[2].rstrip(".").split(", ")
    queries = {name: f"source={'cdc-covid' if name == 'revisions' else 'demo'}&region=Texas" for name in names}
    answers = {name: client.get(f"/api/v1/{name}?{query}&format=csv") for name, query in queries.items()}
    return {name: answer.text.partition("\n")[0].split(",") for name, answer in answers.items()}


def interface(server):
    rules = (rule for rule in server.url_map.iter_rules() if rule.endpoint.startswith(("api.", "uploading.")))
    return {
        "callables": callables(),
        "settings": {name: str(value) for name, value in Settings()},
        "query": sorted(NAMES),
        "commands": commands(),
        "variables": variables(),
        "routes": sorted(f"{min(rule.methods - {'HEAD', 'OPTIONS'})} {rule.rule}" for rule in rules),
        "columns": columns(server.test_client()),
    }


def contents(dataset):
    signals = {
        name: [signal.label, signal.cadence, signal.unit, signal.values.to_csv(lineterminator=" ")]
        for name, signal in dataset.signals.items()
    }
    return {"signals": signals, "populations": {name: place.population for name, place in dataset.regions.items()}}


def cached_contents():
    sources = (source for source in SOURCES.values() if source.files)
    held = (
        (one.id, level)
        for one in sources
        for level in one.levels
        if set(cached_files(one, level)) <= set(files_in_use(one))
    )
    return {f"{source} {level}": contents(load(source, level).as_of(None)) for source, level in held}


def _upload():
    counts = np.random.default_rng(0).poisson([40, 9], (20, 2)).astype(float)
    counts[7, 1] = np.nan
    weeks = pd.date_range("2025-01-04", periods=20, freq="7D", name="date")
    reading = read_frame(pd.DataFrame(counts, weeks, ["Ohio", "Doña Ana"]))
    return {"id": uploads.save(reading).id, "summary": reading.summary, "contents": contents(reading.dataset)}


def record(folder):
    with TemporaryDirectory() as mirror:
        for name, content in MIRROR.items():
            Path(mirror, name).parent.mkdir(exist_ok=True)
            Path(mirror, name).write_bytes(content)
        shutil.rmtree(folder, ignore_errors=True)
        os.environ.update(
            MAST_MIRROR=mirror,
            MAST_CACHE=str(folder / "cache"),
            MAST_DATA=str(folder / "data"),
            MAST_UPLOAD_HOURS="80000",
        )
        fetch_all(SOURCES, progress=False, force=False, level=None)
        offered = interface(create_app(chores=False).server)
        docs = [ROOT / "README.md", *(page for page in ROOT.glob("docs/*.md") if page.name != "development.md")]
        manual = "\n".join(page.read_text("utf-8") for page in docs)
        records = {
            "interface": offered | {"callables": documented(offered["callables"], manual)},
            "stored": {"cache": cached_contents(), "upload": _upload()},
        }
    for name, content in records.items():
        (folder / f"{name}.json").write_text(json.dumps(content, indent=1) + "\n")
    for lock in folder.rglob("lock"):
        lock.unlink()


if __name__ == "__main__":
    record(Path(sys.argv[1]).absolute())
