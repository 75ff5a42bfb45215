import io
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from mast_dashboard.cli import main
from mast_dashboard.web.app import create_app


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def table(self):
        assert self.status == 0, self.err
        return pd.read_csv(io.StringIO(self.out))


@pytest.fixture
def mast(capsys):
    """Runs the command in this process."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def client(isolated):
    return create_app(chores=False).server.test_client()


@pytest.fixture
def no_sources(tmp_path, monkeypatch):
    """An empty mirror, and no copy cached by an earlier test."""
    monkeypatch.setenv("MAST_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("MAST_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("MAST_MIRROR", str(tmp_path))


@pytest.fixture
def counts():
    """A decline that turns to growth on 2024-05-30 in Upton only, beside regions that cannot be tested."""
    days = np.arange(190)
    rng = np.random.default_rng(0)
    wide = {
        "Upton": rng.poisson(900 * 0.985 ** np.minimum(days, 150) * 1.04 ** np.maximum(days - 150, 0)),
        "Downham": rng.poisson(2000 * 0.985**days),
        "Nilford": 0 * days,
        "Newbury": np.where(days < 180, np.nan, 50),
    }
    frame = pd.DataFrame(wide, index=pd.date_range("2024-01-01", periods=len(days), name="date"))
    return frame.melt(var_name="region", value_name="count", ignore_index=False).dropna().reset_index()


@pytest.fixture
def file(counts, tmp_path):
    counts.astype({"count": int}).to_csv(path := tmp_path / "counts.csv", index=False)
    return path
