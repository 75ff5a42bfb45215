"""The local areas' vintages outlive the cache.

`areas_c247bfc` is the cache that release c247bfc wrote on loading `area_rows` of 27, 28 and 29 weeks in turn.
"""

import os
import shutil
from pathlib import Path

import pytest

from data_sources import atomic, load, loading
from data_sources.fetching import vintage_slot
from data_sources.registry import source_rows
from tests.data.fetching import fetch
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
