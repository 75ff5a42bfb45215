"""A workspace keeps the settings that it is given, and a refused change leaves them all."""

import sqlite3
from contextlib import closing

import pandas as pd
import pytest

from mast_dashboard.workspaces import database, editing, store
from mast_dashboard.workspaces.reading_links import with_link
from mast_dashboard.workspaces.scope import Scope
from tests.dashboard.pages import show


def rule():
    return store.by_name("W").levels[0].rule


def test_a_refused_flag_leaves_all_as_it_was(weekly, mast):
    before = weekly(1, "--exclude", "Alder:2026-03-28")
    for flags in (["--risk", "99"], ["--risk", "3e-3", "--channel", "nowhere"]):
        assert mast("workspace", "set", "W", "--without", "exclude", *flags).status == 2
        assert store.by_name("W") == before


@pytest.mark.parametrize(("name", "status", "risk"), [("", 2, "0.001"), ("X", 0, "0.003")])
def test_a_change_that_is_saved_or_refused_leaves_a_colleagues_edit(weekly, mast, monkeypatch, name, status, risk):
    before, with_view = weekly(1), editing.with_view

    def meanwhile(scope):
        theirs = with_view(Scope.of_draft(before, region=["Elm"], exclude=["Elm:2026-03-07"]))
        store.save(before, with_link(theirs, "Readers", revoke=True))
        return with_view(scope)

    monkeypatch.setattr(editing, "with_view", meanwhile)
    assert mast("workspace", "set", "W", "--risk", "3e-3", "--rename", name).status == status
    after = store.by_key(before.edit_key)
    assert (after.view["risk"], after.view["region"], len(after.exclusions)) == ((risk,), ("Elm",), 1)
    assert after.links[0].key != before.links[0].key


def test_each_part_of_the_level_is_set_by_itself(weekly, run):
    weekly(1, "--agency-level", "3", "--per-100k", "--weeks-below", "4")
    run("set", "W", "--agency-level", "5")
    assert rule().model_dump() == {"on": 5, "per_100k": True, "weeks_below": 4}
    run("set", "W", "--weeks-below", "6")
    assert rule().model_dump() == {"on": 5, "per_100k": True, "weeks_below": 6}


def test_a_level_for_visits_is_in_per_cent_and_lapses_with_the_signal(run, real_data):
    run("create", "W", "--source", "cdc-rsv", "--signal", "ed-visits", "--agency-level", "2")
    page = f"/workspace?workspace={store.by_name('W').edit_key}"
    assert rule().on == 0.02 and "not in force" not in show(page).text
    run("set", "W", "--signal", "admissions")
    assert "not in force" in show(page).text


def test_a_system_that_never_reports_at_weekends_reaches_its_level_and_leaves_it(run, tmp_path):
    days = pd.bdate_range("2025-01-06", periods=150, name="date")
    pd.DataFrame({"cases": [8, 9, 7, 8, 6] * 10 + [200, 190, 210, 205, 195] * 10 + [7, 9, 8, 6, 8] * 10}, days).to_csv(
        file := tmp_path / "cases.csv"
    )
    run("create", "W", "--file", file, "--agency-level", "100")
    [period] = rule().periods(Scope.of(store.by_name("W").edit_key).report()).itertuples()
    assert (period.on, period.off) == (pd.Timestamp("2025-03-22"), pd.Timestamp("2025-06-07"))


def test_an_end_is_not_saved(weekly, run):
    assert "end" not in weekly(1, "--end", "2026-03-01").view
    run("set", "W", "--end", "2026-03-01", "--risk", "3e-3")
    saved = store.by_name("W")
    assert "end" not in saved.view and saved.view["risk"] == ("0.003",)
    assert str(Scope.of_draft(saved, end=["2026-03-01"]).settings.end) == "2026-03-01"


def test_a_states_workspace_ignores_the_sites_default_level(run, monkeypatch):
    monkeypatch.setenv("MAST_DEFAULTS", "source=cdc-flu&level=hsa")
    run("create", "W", "--state", "MN")
    assert Scope.of(store.by_name("W").edit_key, "cdc-flu").request.origin.level == "state"


def test_one_damaged_record_stops_no_other_workspace_and_the_doctor_finds_it(run, mast):
    for name in "WX":
        run("create", name, "--source", "demo")
    with closing(sqlite3.connect(database.path())) as db, db:
        db.execute("UPDATE part SET value = '{' WHERE field = 'kind' AND workspace = ?", [store.by_name("X").edit_key])
    run("exports", "W")
    found = mast("doctor", "--source", "demo")
    assert found.status == 1 and "is damaged" in found.out


def test_an_export_replaces_an_open_file_with_a_private_one(run, tmp_path):
    run("create", "W", "--source", "demo")
    (file := tmp_path / "backup.json").touch(0o644)
    run("export", "W", "--output", file)
    assert file.stat().st_mode & 0o077 == 0 and store.by_name("W").edit_key in file.read_text()
