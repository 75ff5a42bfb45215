"""Daily exports of a large line list: stored as differences, and joined without reading them all."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from data_sources import case_counts, lazy
from data_sources.export_archive import archive_of
from data_sources.exports import digest
from data_sources.files import ReadSpec, read_frame
from mast_dashboard.workspaces import database, editing, exports, figures, salvage, store, transfer
from tests.dashboard.pages import show

FIRST = date(2025, 6, 1)
random = np.random.default_rng(0)
ONSETS = pd.Timestamp(FIRST) + pd.to_timedelta(random.integers(-200, 40, 3000), "D")
ROWS = pd.DataFrame(
    {
        "onset_date": ONSETS,
        "report_date": ONSETS + pd.to_timedelta(random.integers(0, 4, 3000), "D"),
        "county": random.choice(["Alder", "Birch", "Cedar"], 3000),
        "disease": random.choice(["mumps", "pertussis", "measles"], 3000),
        "sex": random.choice(["F", "M"], 3000),
    }
)


@pytest.fixture(autouse=True)
def large(monkeypatch):
    monkeypatch.setattr(case_counts, "MOST_CELLS", 0)
    monkeypatch.setattr(figures, "FEWEST_ENTRIES", 0)


def listed(days, window=150, without="", has_reports=False):
    """Each lacks a few old cases of its own, as after corrections."""
    day = pd.Timestamp(FIRST + timedelta(days))
    rows = ROWS[(ROWS.report_date <= day) & (ROWS.onset_date > day - timedelta(window)) & (ROWS.index % 200 != days)]
    rows = rows[~(rows == without).any(axis=1)].drop(columns=[] if has_reports else "report_date")
    return day.date(), read_frame(rows, ReadSpec(date_column="onset_date"))


def workspace(lists):
    (day, first), *later = lists
    made = editing.create_from_file("W", {}, first, day)
    for day, reading in later:
        exports.add(made, reading, day, is_confirmed=True)
    return made


def assert_same(one, other):
    assert list(one.histories) == list(other.histories) and one.regions == other.regions
    for name, history in one.histories.items():
        assert history.vintages == other.histories[name].vintages
        for signal, twin in zip(history.versions, other.histories[name].versions, strict=True):
            assert signal.fingerprint == twin.fingerprint and list(signal.strata) == list(twin.strata)
            assert all(part.fingerprint == twin.strata[group].fingerprint for group, part in signal.strata.items())


def test_windows_join_as_they_would_one_by_one(monkeypatch):
    def lists():
        steps = [(0, 150, "measles"), (1, 150), (2, 150, "Birch"), (3, 150, "mumps"), (4, 150, "F"), (5, 150)]
        return [listed(*one) for one in (*steps, (6, 20), (7, 20), (8, 90), (9, 90), (25, 5), (26, 5), (27, 5))]

    archive = exports.archive(workspace(lists()))
    assert lazy.is_lazy(archive.histories["cases"].versions)
    monkeypatch.setattr(case_counts, "MOST_CELLS", np.inf)
    assert_same(archive, archive_of(lists(), "W"))


def test_a_year_of_windows_opens():
    _, first = listed(0)
    lists = (first.with_cases(replace(first.cases, start=FIRST + timedelta(days))) for days in range(365))
    archive = archive_of(((one.cases.start + timedelta(150), one) for one in lists), "W")
    assert len(archive.as_of(None).signals["mumps"].strata["F"].values) == 150 + 364


@pytest.mark.parametrize("has_reports", [False, True])
def test_differences_take_little_room_and_outlast_their_base(has_reports):
    lists = [listed(days, has_reports=has_reports) for days in ((0, 7, 1, 8) if has_reports else range(4))]
    key = workspace(lists).edit_key
    base, second, *_ = held = store.exports(key)
    assert second.base == base.id and held[-1].base
    assert len(exports.reading_of(key, second).cases.read().keys) < second.cells / 6
    store.remove_export(key, base.id)
    held = store.exports(key)
    assert base.id not in {one.base for one in held} and held[-1].base
    for export, (day, reading) in zip(held, lists[1:], strict=True):
        stored = exports.reading_of(key, export)
        assert digest(stored) == export.digest
        assert_same(archive_of([(day, stored)], "W"), archive_of([(day, reading)], "W"))


def test_differences_move_with_their_workspace_and_are_lost_with_a_damaged_base(tmp_path):
    made = workspace([listed(0), listed(1), listed(2, 20)])
    text, _ = transfer.exported(made)
    copy, damaged = transfer.imported(text.encode(), "Copy")
    assert not damaged
    assert_same(exports.archive(copy), exports.archive(made))
    store.remove(copy.edit_key)

    with closing(sqlite3.connect(database.path())) as db, db:
        db.execute("UPDATE export SET figures = substr(figures, 1, 500) WHERE rowid = 1")
    text, damaged = transfer.exported(made)
    assert damaged == store.exports(made.edit_key)[:2] and len(json.loads(text)["exports"]) == 1
    assert len(salvage.salvage(database.path(), tmp_path / "sound.sqlite3")) == 2
    store.remove_export(made.edit_key, damaged[0].id)
    with pytest.raises(figures.DamagedExportError, match="2025-06-02"):
        exports.archive(made)
    exports.add(made, listed(3, 20)[1], listed(3)[0])
    store.remove_export(made.edit_key, damaged[1].id)
    assert len(exports.archive(made).vintages("cases")) == 2


def test_a_replay_knows_of_no_condition_that_came_in_a_later_export(mast, client):
    made = workspace([listed(0, without="measles"), listed(1, without="measles"), listed(2)])

    def listed_on(day):
        return mast("watchlist", "--workspace=W", f"--as-of={day}", "--format=csv")

    archive, refusal = exports.archive(made), mast("status", "--workspace=W", "--signal=measles", "--as-of=2025-06-02")
    assert ["measles" in archive.as_of(FIRST + timedelta(days)).signals for days in (-1, 0, 1, 2)] == [1, 0, 0, 1]
    assert "first published on 2025-06-03" in refusal.err and "later, revised" not in listed_on("2025-06-02").err
    for path in ("feed.atom", "brief.html", "api/v1/changes", "api/v1/replay", "api/v1/season", "api/v1/rehearsal"):
        answer = client.get(f"/{path}?workspace={made.edit_key}&signal=measles&region=Alder")
        assert answer.status_code == 200, answer.text
    assert show(f"/region/Alder?workspace={made.edit_key}&signal=measles").figures
