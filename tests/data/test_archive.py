from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pandas as pd
import pytest

from data_sources.archive import Archive
from data_sources.errors import InputError
from data_sources.registry import load
from tests.data.published import HUB_FILE, hub_rows


@pytest.fixture
def hub(publish):
    publish(HUB_FILE, hub_rows().to_parquet())
    return load("cdc-covid")


def test_a_day_sees_the_newest_vintage_not_after_it(hub):
    week = pd.Timestamp("2025-03-08")
    for day, vintage, value in [(12, 12, 80), (18, 12, 80), (19, 19, 100)]:
        dataset = hub.as_of(date(2025, 3, day))
        assert dataset.vintage == date(2025, 3, vintage)
        assert dataset.signals["admissions"].values.loc[week, "Ohio"] == value
        assert dataset.provenance.notes == ()


def test_each_signal_has_its_own_vintages(hub):
    assert hub.vintages("admissions") == tuple(date(2025, 3, day) for day in (5, 12, 19, 26))
    assert hub.vintages("ed-visits") == hub.vintages("admissions")[1:]
    with pytest.raises(InputError, match="admissions, ed-visits"):
        hub.vintages("cases")


def test_before_a_signals_first_vintage_its_figures_are_cut_and_said_to_be_revised(hub):
    dataset = hub.as_of(date(2025, 3, 6))
    assert dataset.signals["ed-visits"].values.index[-1] == pd.Timestamp("2025-03-01")
    (note,) = dataset.provenance.notes
    assert "ed-visits" in note and "later, revised figures" in note


def test_a_signal_that_had_not_begun_is_left_out_with_a_note(hub):
    dataset = hub.as_of(date(2024, 12, 20))
    assert list(dataset.signals) == ["ed-visits"]
    assert "(admissions): left out, as the figures begin on 2025-01-04" in dataset.provenance.notes[-1]


def test_a_day_before_any_figures_is_refused(hub):
    with pytest.raises(InputError, match="the first are dated 2024-12-07"):
        hub.as_of(date(2024, 12, 6))


def test_days_that_see_the_same_figures_share_one_dataset(hub):
    with ThreadPoolExecutor(4) as pool:
        datasets = list(pool.map(hub.as_of, [None, date(2025, 3, 26), date.max] * 8))
    assert all(dataset is datasets[0] for dataset in datasets)


def test_without_vintages_the_dates_are_cut():
    archive = Archive.of(load("demo").as_of(None))
    cut = archive.as_of(date(2025, 1, 1))
    assert {signal.values.index[-1] for signal in cut.signals.values()} == {pd.Timestamp("2025-01-01")}
    assert (archive.vintages("cases"), cut.vintage, cut.provenance.notes) == ((), None, ())
    assert archive.as_of(date(2025, 1, 1)) is cut


def test_a_vintage_with_less_history_keeps_the_weeks_published_before_it(publish):
    rows = hub_rows()
    short = (rows.as_of == rows.as_of.max()) & (rows.target_end_date < date(2025, 3, 1))
    publish(HUB_FILE, rows[~short].to_parquet())
    assert load("cdc-covid").as_of(None).signals["admissions"].values["Ohio"].tolist() == [100] * 11 + [80]
