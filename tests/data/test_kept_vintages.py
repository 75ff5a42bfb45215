"""A live source's vintages outlive the cache.

`areas_c247bfc` is the cache that release c247bfc wrote on loading `area_rows` of 27, 28 and 29 weeks in turn.
"""

import os
import shutil
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pytest

from data_sources import Region, Signal, atomic, load, loading
from data_sources.archive import History
from data_sources.fetching import vintage_slot
from data_sources.registry import SOURCES, source_rows
from data_sources.source import Contents, Level, LevelContents, PublishedFile, Source
from tests.data.fetching import fetch
from tests.data.published import HUB_FILE, hub_rows
from tests.data.socrata import AREAS_FILE, RICE, area_rows, as_csv


class Killed(BaseException):
    pass


@pytest.fixture
def data(cache, tmp_path):
    return tmp_path / "data"


@pytest.fixture
def release(publish):
    def download(*lengths):
        for weeks in lengths:
            path = publish(AREAS_FILE, as_csv(area_rows(weeks)))
            assert fetch("cdc-covid", level="hsa").outcome == "updated"
            path.unlink()

    return download


@pytest.fixture
def old_cache(publish, cache):
    return lambda: shutil.copytree(Path(__file__).parent / "areas_c247bfc", cache, dirs_exist_ok=True)


def kept():
    """The number of weeks in each vintage, read from the disk and checked by its newest figure."""
    loading._parsed.clear()
    vintages = [signal.values[RICE].dropna() for signal in load("cdc-covid", "hsa").published("ed-visits").values()]
    assert [one.iloc[-1] for one in vintages] == pytest.approx([0.01 + (len(one) - 1) / 10_000 for one in vintages])
    return [len(one) for one in vintages]


def warnings():
    return [note for note in load("cdc-covid", "hsa").provenance.notes if "MAST_DATA" in note]


def test_deleting_the_cache_loses_none_even_with_the_publisher_away(release, cache, data):
    release(27, 28)
    assert not list(cache.rglob("*.data")) and not warnings()
    shutil.rmtree(cache)
    assert kept() == [27, 28]
    release(29)
    assert kept() == [27, 28, 29] and len(list(data.rglob("*.data"))) == 1


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX modes")
def test_the_folder_is_private_and_is_made_only_when_needed(release, data):
    source_rows()
    assert not data.exists()
    release(27)
    assert {folder.stat().st_mode & 0o777 for folder in (data, data / "vintages")} == {0o700}


def test_an_earlier_releases_vintages_move_as_soon_as_the_sources_are_listed(old_cache, release, cache):
    old_cache()
    source_rows()
    shutil.rmtree(cache)
    assert kept() == [27, 28, 29]
    release(30)
    assert kept() == [27, 28, 29, 30]


def test_they_join_those_that_are_kept_already(old_cache, release):
    release(26, 30)
    old_cache()
    assert kept() == [26, 27, 28, 29, 30]


@pytest.mark.parametrize("has_others", [False, True])
@pytest.mark.parametrize("renames", range(3))
def test_a_move_that_is_cut_off_is_made_again(old_cache, release, cache, monkeypatch, renames, has_others):
    left = iter(range(renames))

    def rename(change):
        if next(left, None) is None:
            raise Killed
        change()

    if has_others:
        release(30)
    old_cache()
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(atomic, "once_closed", rename)
        source_rows()
    source_rows()
    shutil.rmtree(cache)
    assert kept() == [27, 28, 29, *([30] if has_others else [])]


def test_an_unwritable_folder_gives_a_note_and_takes_nothing_away(old_cache, release, cache, data, monkeypatch):
    data.write_text("not a folder")
    old_cache()
    assert kept() == [27, 28, 29] and "cannot be written" in warnings()[0]
    release(30)
    assert kept() == [27, 28, 29, 30] and str(data) not in warnings()[0]
    data.unlink()
    monkeypatch.setattr(vintage_slot, "PAUSE_SECONDS", 0)
    assert not warnings()
    shutil.rmtree(cache)
    assert kept() == [27, 28, 29, 30]


def test_weeks_fetched_while_the_folder_was_away_join_the_rest(release, cache, data):
    release(27, 28)
    away = data.rename(data.with_name("away"))
    data.write_text("not a folder")
    release(29)
    data.unlink()
    away.rename(data)
    release(30)
    shutil.rmtree(cache)
    assert kept() == [27, 28, 29, 30]


def test_a_forced_download_that_ends_earlier_becomes_the_newest(release, publish):
    release(27, 28, 30)
    publish(AREAS_FILE, as_csv(area_rows(29)))
    assert kept() == [27, 28, 30]
    fetch("cdc-covid", level="hsa", force=True)
    assert kept() == [27, 28, 29]


def test_a_damaged_record_loses_none(release, data):
    release(27, 28)
    next(data.rglob("record.json")).write_text("{")
    release(29)
    assert kept() == [27, 28, 29]


def test_a_mirror_that_ends_earlier_hides_the_later_ones_and_drops_none(release, tmp_path, monkeypatch):
    release(27, 29, 30)
    (path := tmp_path / "older" / AREAS_FILE).parent.mkdir(parents=True)
    path.write_bytes(as_csv(area_rows(28)))
    with monkeypatch.context() as patch:
        patch.setenv("MAST_MIRROR", str(tmp_path / "older"))
        assert kept() == [27, 28]
    release(31)
    assert kept() == [27, 28, 29, 30, 31]


def test_a_hub_may_trim_its_old_vintages_and_weeks_and_none_is_lost(publish, cache):
    def fingerprints():
        archive = load("cdc-covid")
        return [{day: one.fingerprint for day, one in archive.published(name).items()} for name in archive.histories]

    publish(HUB_FILE, hub_rows(3).to_parquet())
    load("cdc-covid")
    for rows in map(hub_rows, (4, 5)):
        shutil.rmtree(cache)
        is_recent = (rows.as_of >= rows.as_of.unique()[-2]) & (rows.target_end_date > date(2025, 2, 1))
        publish(HUB_FILE, rows[is_recent].to_parquet())
        trimmed = fingerprints()
        assert load("cdc-covid").as_of(None).provenance.notes == ()
    publish(HUB_FILE, rows.to_parquet())
    assert trimmed == fingerprints() and len(trimmed[0]) == 5


def test_a_new_live_source_has_vintages_by_its_declaration_alone(publish, monkeypatch):
    def read(content):
        counts = [float(text) for text in content.split()]
        values = pd.DataFrame({"Ohio": counts}, pd.date_range("2025-01-04", periods=len(counts), freq="7D"))
        children = Signal("measles", "Children", values / 2, "weekly", suppressed=values < 5)
        signal = Signal("measles", "Measles", values, "weekly", provisional=True, strata={"0-4": children})
        return Contents({"state": LevelContents((History((signal,), lag=timedelta(5)),), {"Ohio": Region("Ohio")})})

    level = Level(("measles",), (PublishedFile(("https://publisher.example/counts.txt",), read),))
    monkeypatch.setitem(SOURCES, "new", Source("new", "New", "", "", "", "weekly", True, {"state": level}))
    for counts in b"8 2", b"8 6 4":
        publish("new/counts.txt", counts)
        archive = load("new")
    assert archive.vintages("measles") == (date(2025, 1, 16), date(2025, 1, 23))
    first = archive.at(group="0-4").as_of(date(2025, 1, 16)).signals["measles"]
    assert (first.label, first.values.Ohio.tolist(), first.suppressed.Ohio.tolist()) == (
        "Children",
        [4, 1],
        [False, True],
    )
    assert archive.as_of(date(2025, 1, 16)).signals["measles"].provisional
