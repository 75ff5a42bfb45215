import json
import os
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pytest

from data_sources.errors import SourceUnavailableError
from data_sources.fetching import cache as cache_module
from data_sources.fetching import notes, refresh
from data_sources.registry import SOURCES, load, source_rows
from tests.data.fetching import fetch
from tests.data.published import HUB_FILE, NYT_FILE, hub_rows, nyt_csv, with_conflict
from tests.data.servers import wait_until


def cases():
    return load("nyt").as_of(None).signals["cases"].values


def start(statement):
    command = [sys.executable, "-c", f"from data_sources.registry import *; {statement}"]
    return subprocess.Popen(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, text=True)


def test_a_changed_file_in_a_mirror_folder_is_picked_up(publish):
    publish(NYT_FILE, nyt_csv(daily=10))
    assert cases().iloc[-1, 0] == 10
    publish(NYT_FILE, nyt_csv(daily=11))
    assert cases().iloc[-1, 0] == 11


def test_a_file_put_in_the_mirror_folder_ends_a_failure_at_once(publish):
    with pytest.raises(SourceUnavailableError, match=r"MAST_MIRROR folder has no readable nyt/us-states\.csv"):
        load("nyt")
    publish(NYT_FILE, nyt_csv())
    assert len(cases()) == 60


def test_a_new_mirror_is_read_even_if_it_holds_less(publish, server, monkeypatch):
    server.files[NYT_FILE] = nyt_csv(60)
    assert len(cases()) == 60
    monkeypatch.setenv("MAST_MIRROR", publish(NYT_FILE, nyt_csv(20)).parents[1].as_uri())
    assert len(cases()) == 20


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"\n<!DOCTYPE html><p>Sign in", "HTML page"),
        (b"", "is empty"),
        (nyt_csv(61)[:-12], "cut short"),
        (nyt_csv(61).replace(b"cases", b"total"), "no column 'cases'"),
        (nyt_csv(59), "has shrunk"),
        (nyt_csv(61).replace(b"Ohio,39", b"Texas,48"), "has shrunk"),
        (nyt_csv(61) + b"\r\n2020-03-02,Ohio,39,999,2", "conflicting rows (cases for Ohio on 2020-03-02)"),
    ],
    ids=["page", "empty", "truncated", "renamed", "ends earlier", "lost a state", "conflict"],
)
def test_a_refused_file_leaves_the_good_copy_in_use_with_its_age(publish, monkeypatch, content, reason):
    publish(NYT_FILE, nyt_csv())
    good = cases()
    publish(NYT_FILE, content)
    monkeypatch.setattr(notes, "now", lambda: refresh.now() + timedelta(days=3))
    assert cases() is good
    (note,) = load("nyt").as_of(None).provenance.notes
    assert reason in note and "3 days old" in note


def test_a_hub_file_that_lost_part_of_its_old_vintages_is_refused_until_forced(publish):
    rows = hub_rows()
    publish(HUB_FILE, rows.to_parquet())
    load("cdc-covid")
    publish(HUB_FILE, rows[(rows.as_of == rows.as_of.max()) | (rows.location == "39")].to_parquet())
    assert "mast fetch --force" in fetch("cdc-covid").detail
    assert load("cdc-covid").as_of(date(2025, 3, 5)).signals["admissions"].values.Texas.notna().all()
    assert fetch("cdc-covid", force=True).outcome == "updated"
    assert load("cdc-covid").as_of(date(2025, 3, 5)).signals["admissions"].values.Texas.isna().all()
    assert load("cdc-covid").provenance.notes == ()


def newest_weeks():
    return [f"{signal.values.index[-1]:%m-%d}" for signal in load("cdc-covid").as_of(None).signals.values()]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda visits: pd.concat([visits, visits.tail(1).assign(observation=0.5)]), "conflicting rows (ed-visits"),
        (lambda visits: pd.concat([visits, visits.assign(observation=0.5)]), "has shrunk"),
        (lambda visits: visits.head(0), "has shrunk"),
    ],
    ids=["one conflict", "all in conflict", "gone"],
)
def test_one_signals_fault_holds_back_that_signal_alone_until_it_is_mended(server, spoil, cause):
    server.files[HUB_FILE] = hub_rows(3).to_parquet()
    good = load("cdc-covid").as_of(None).signals["ed-visits"]
    for vintages, admissions_end in (4, "03-22"), (5, "03-29"):
        rows = hub_rows(vintages)
        is_visit = rows.target.str.endswith("visits")
        server.files[HUB_FILE] = pd.concat([rows[~is_visit], spoil(rows[is_visit])]).to_parquet()
        assert [fetch("cdc-covid").outcome for _ in range(2)] == ["updated", "unchanged"]
        assert newest_weeks() == [admissions_end, "03-15"]
    dataset = load("cdc-covid").as_of(None)
    [note] = dataset.provenance.notes
    assert dataset.signals["ed-visits"].fingerprint == good.fingerprint
    assert "ed-visits stay as they were, to 2025-03-15" in note and cause in note
    server.files[HUB_FILE] = rows.to_parquet()
    fetch("cdc-covid")
    assert newest_weeks() == ["03-29"] * 2 and load("cdc-covid").provenance.notes == ()


def test_a_signal_that_is_held_back_can_be_forced(server):
    for rows in hub_rows(3), with_conflict(hub_rows(4)):
        server.files[HUB_FILE] = rows.to_parquet()
        fetch("cdc-covid")
    assert newest_weeks() == ["03-15", "03-22"]
    assert "left missing" in fetch("cdc-covid", force=True).detail and newest_weeks() == ["03-22"] * 2


def test_a_conflict_already_accepted_does_not_block_later_versions(publish):
    publish(HUB_FILE, with_conflict(hub_rows(3)).to_parquet())
    load("cdc-covid")
    later = hub_rows(4)
    later.loc[len(later)] = with_conflict(hub_rows(3)).iloc[-1]
    publish(HUB_FILE, later.to_parquet())
    assert len(load("cdc-covid").vintages("admissions")) == 4


@pytest.mark.parametrize("pattern", ["*.data", "record.json"])
@pytest.mark.parametrize("damage", [lambda content: content[:20], lambda content: content.replace(b"1", b"2")])
def test_a_damaged_cache_is_fetched_again(publish, cache, monkeypatch, pattern, damage):
    monkeypatch.setattr("data_sources.loading._parsed", {})
    publish(NYT_FILE, nyt_csv())
    fetch("nyt")
    path = next(cache.rglob(pattern))
    path.write_bytes(damage(path.read_bytes()))
    assert (cases().iloc[1:] == 10).all(axis=None)


def test_a_cache_of_another_format_is_neither_read_nor_touched(server, cache, monkeypatch):
    server.files[NYT_FILE] = nyt_csv()
    load("nyt")
    before = {path: path.read_bytes() for path in cache.rglob("*.*") if path.is_file()}
    monkeypatch.setattr(cache_module, "FORMAT_VERSION", cache_module.FORMAT_VERSION + 1)
    load("nyt")
    assert server.statuses == [200, 200]
    assert before and all(path.read_bytes() == content for path, content in before.items())


def test_a_cache_folder_that_cannot_be_made_is_named_as_the_cause(publish, cache):
    publish(NYT_FILE, nyt_csv())
    cache.write_text("not a folder")
    with pytest.raises(SourceUnavailableError, match="set MAST_CACHE"):
        load("nyt")


def test_a_full_disk_leaves_the_good_copy_in_use(publish, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    publish(NYT_FILE, nyt_csv())
    load("nyt")
    publish(NYT_FILE, nyt_csv(61))
    monkeypatch.setattr(os, "fsync", fail)
    assert len(cases()) == 60
    assert "No space left" in load("nyt").provenance.notes[0]


def test_a_download_killed_midway_leaves_the_cache_whole_and_unlocked(server, cache):
    server.files[NYT_FILE] = nyt_csv()
    load("nyt")
    server.files[NYT_FILE], server.faults = nyt_csv(61), ["stall"]
    with start("fetch_all(['nyt'])") as process:
        wait_until(lambda: len(server.statuses) == 2)
        process.kill()
    assert len(cases()) == 60
    assert fetch("nyt").outcome == "updated"
    assert [path.read_bytes() for path in cache.rglob("*.data")] == [nyt_csv(61)]


def test_four_processes_at_once_share_one_download(server):
    server.files[NYT_FILE], server.faults = nyt_csv(), ["stall"]
    statement = "print(flush=True); print(len(load('nyt').as_of(None).signals['cases'].values))"
    processes = [start(statement) for _ in range(4)]
    for process in processes:
        process.stdout.readline()
    server.released.set()
    assert [(process.communicate()[0].strip(), process.returncode) for process in processes] == [("60", 0)] * 4
    assert server.statuses.count(200) == 1


def test_source_rows_describe_the_cache_without_downloading(server):
    server.files[NYT_FILE] = nyt_csv()
    load("nyt")
    rows = {row["id"]: row for row in json.loads(json.dumps(source_rows()))}
    assert list(rows) == list(SOURCES) and server.statuses == [200]
    assert (rows["nyt"]["last_date"], rows["nyt"]["problem"]) == ("2020-04-29", None) and rows["nyt"]["fetched_at"]
    assert (rows["jhu"]["last_date"], rows["jhu"]["levels"]) == (None, ["state", "county", "country"])
    assert all(row["credit"] and row["licence"] for row in rows.values())
