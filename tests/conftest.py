"""Every test gets a private cache and a mirror, so none can reach a publisher."""

import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

SHARED = Path(os.environ.get("MAST_SHARED", Path(__file__).parents[2] / "shared")).resolve()

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of publishers' files and reference answers."""
    if not (SHARED / "data").is_dir():
        pytest.skip(f"no public data at {SHARED}: set MAST_SHARED (see docs/development.md)")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def isolated(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("MAST_")]:
            patch.delenv(name)
        patch.setenv("MAST_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("MAST_DATA", str(tmp_path_factory.mktemp("data")))
        patch.setenv("MAST_MIRROR", str(tmp_path_factory.mktemp("empty-mirror")))
        yield


@pytest.fixture
def real_data(shared, monkeypatch):
    """Point the product at the publishers' files."""
    monkeypatch.setenv("MAST_MIRROR", str(shared / "data"))
    return shared / "data"


def pytest_collection_finish():
    # The collector took a tenth of the time, mostly in walking the imported modules again and again.
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_collection_modifyitems(items):
    for item in items:
        if {"shared", "launch"} & set(getattr(item, "fixturenames", ())):
            item.add_marker("slow")
