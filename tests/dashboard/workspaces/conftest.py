import pytest

from mast_dashboard.workspaces import store
from tests.dashboard.workspaces.weekly import DAYS, export


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.setenv("MAST_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


@pytest.fixture
def run(mast):
    """`mast workspace ...`, which must succeed."""

    def succeed(*arguments):
        outcome = mast("workspace", *arguments)
        assert outcome.status == 0, outcome.err
        return outcome

    return succeed


@pytest.fixture
def weekly(run):
    """Makes the workspace W from the first so many of the weekly exports."""

    def create(weeks, *flags):
        run("create", "W", "--file", export(DAYS[0]), "--week-date", "start", *flags)
        for day in DAYS[1:weeks]:
            run("add", "W", "--file", export(day))
        return store.by_name("W")

    return create
