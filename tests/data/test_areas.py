"""Health service areas: how they are read and named, fetched page by page, and kept."""

import gzip
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from data_sources import InputError, SourceUnavailableError
from data_sources.fetching import download, socrata
from data_sources.fetching.origin import WebOrigin
from data_sources.publishers import cdc_areas
from data_sources.registry import SOURCES, _live_files, load
from tests.data.fetching import fetch
from tests.data.published import HUB_FILE, hub_rows
from tests.data.socrata import AREAS_FILE, DISEASES, OLMSTED, RICE, area_rows, as_csv, as_socrata

SHARES = [f"percent_visits_{disease}" for disease in DISEASES]


def shares(source="cdc-covid", day=None):
    return load(source, "hsa").as_of(day).signals["ed-visits"].values


def assert_is_whole(weeks=30, added=0):
    assert shares().shape == (weeks, 3)
    assert np.allclose(shares().T, (1 + added + np.arange(weeks) / 100) / 100)


@pytest.fixture
def service(server):
    return as_socrata(server, area_rows())


def test_the_three_diseases_share_one_download_of_several_pages(service):
    assert_is_whole()
    asked = len(service.requests)
    assert [shares(source)[OLMSTED].iloc[0] for source in ("cdc-flu", "cdc-rsv")] == [0.02, 0.03]
    assert len(service.requests) == asked > 4
    assert "Syndromic" in load("cdc-flu", "hsa").provenance.credit


def test_nothing_fetches_them_until_they_are_wanted_and_then_they_are_kept_fresh(publish):
    publish(HUB_FILE, hub_rows().to_parquet())
    publish(AREAS_FILE, as_csv(area_rows()))

    def is_watched():
        return [file.file.name for file in _live_files()].count("rdmq-nq56.csv")

    assert (fetch("cdc-covid").outcome, is_watched()) == ("updated", 0)
    assert (fetch("cdc-covid", level="hsa").outcome, is_watched()) == ("updated", 1)
    publish(AREAS_FILE, as_csv(area_rows(31)))
    assert fetch("cdc-covid").outcome == "updated"


@pytest.mark.parametrize("fault", [202, 429, 503, "hang", "cut", "short"])
@pytest.mark.parametrize("answer", [1, 3])
def test_one_bad_page_loses_no_row(service, monkeypatch, fault, answer):
    monkeypatch.setattr(socrata, "SILENCE_SECONDS", 0.5 if fault == "hang" else 30)
    service.faults = [None] * answer + [fault]
    assert_is_whole()


def test_its_first_byte_may_take_longer_than_a_file_hosts(service, monkeypatch):
    monkeypatch.setattr(download, "SILENCE_SECONDS", 0.05)
    service.faults = ["slow"] * 3
    assert_is_whole()
    assert socrata.SILENCE_SECONDS > 16


@pytest.mark.parametrize(("fault", "cause"), [(202, "202"), (429, "429"), ("hang", "timed out"), (404, "404")])
def test_the_first_pages_never_pass_for_the_whole(service, monkeypatch, fault, cause):
    monkeypatch.setattr(socrata, "SILENCE_SECONDS", 0.2)
    service.faults, service.fault = [None] * 3, fault
    with pytest.raises(SourceUnavailableError, match=f"level hsa.*{cause}"):
        shares()


def test_a_mirrors_file_cut_in_its_last_row_is_refused(publish):
    publish(AREAS_FILE, as_csv(area_rows()))
    shares()
    publish(AREAS_FILE, as_csv(area_rows(31))[:-3])
    assert "in the middle of a row" in fetch("cdc-covid", level="hsa").detail


def revised(rows):
    return rows.assign(**{name: rows[name] + 1 for name in SHARES})


@pytest.mark.parametrize("answer", range(2, 7))
def test_a_set_that_is_replaced_between_pages_is_fetched_again(service, answer):
    service.faults = [None] * answer + [lambda _: revised(area_rows(31))]
    assert_is_whole(31, added=1)


def test_a_revision_that_moves_no_row_is_seen_by_the_first_page(service):
    def newest_week_revised(rows):
        return rows.assign(percent_visits_covid=rows.percent_visits_covid + (rows.buildnumber == 29))

    service.faults = [None] * 3 + [newest_week_revised]
    assert shares()[OLMSTED].iloc[-1] == 0.0229


def test_a_set_that_keeps_changing_leaves_the_good_copy(service):
    assert_is_whole()
    service.fault = revised
    report = fetch("cdc-rsv", level="hsa")
    assert (report.outcome, report.usable) == ("failed", True) and "changed between its pages" in report.detail
    assert_is_whole()


def test_an_unchanged_release_is_not_fetched_again_and_the_token_goes_only_to_the_publisher(service, monkeypatch):
    monkeypatch.setenv("MAST_SOCRATA_TOKEN", "secret")
    service.headers = lambda: {"Last-Modified": "Wed, 30 Jul 2025 16:00:00 GMT"}
    assert_is_whole()
    assert {token for _, token in service.requests} == {None}
    service.requests.clear()
    assert fetch("cdc-covid", level="hsa").outcome == "unchanged" and len(service.requests) == 2
    WebOrigin((f"{service.url}/{AREAS_FILE}",), cdc_areas.FILE.query).get(None, progress=False)
    assert service.requests[-1][1] == "secret"


@pytest.mark.parametrize("name", [AREAS_FILE, f"{AREAS_FILE}.gz"])
def test_a_mirror_may_be_a_plain_file_host(server, name):
    content = as_csv(area_rows())
    server.files[name] = gzip.compress(content) if name.endswith(".gz") else content
    assert_is_whole()
    assert fetch("cdc-covid", level="hsa").outcome == "unchanged"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda rows: as_csv(rows)[:-30], "cut short"),
        (lambda rows: as_csv(rows[rows.county != "Rice"]), "has shrunk"),
        (lambda rows: as_csv(rows.drop(columns="hsa")), "no column 'hsa'"),
        (lambda rows: as_csv(rows.assign(percent_visits_rsv=250)), "no percentages"),
    ],
)
def test_a_damaged_file_leaves_the_good_copy(publish, spoil, cause):
    publish(AREAS_FILE, as_csv(area_rows()))
    assert_is_whole()
    publish(AREAS_FILE, spoil(area_rows(31)))
    assert_is_whole()
    assert cause in load("cdc-covid", "hsa").provenance.notes[0]


def test_a_zero_is_no_data_where_it_is_labelled_so_or_the_whole_state_is_silent(publish):
    rows = area_rows()
    rows.loc[(rows.geography == "Minnesota") & (rows.buildnumber == 5), SHARES] = 0
    rows.loc[(rows.hsa == RICE) & rows.buildnumber.isin([8, 9]), SHARES] = 0
    rows.loc[(rows.hsa == RICE) & (rows.buildnumber == 8), "ed_trends_covid"] = "Data Unavailable"
    publish(AREAS_FILE, as_csv(rows))
    assert shares("cdc-rsv")[RICE].iloc[[5, 8, 9]].tolist() == pytest.approx([np.nan, np.nan, 0], nan_ok=True)
    assert shares().iloc[5].notna().tolist() == [False, True, False]


def test_a_countys_name_or_code_finds_its_area(publish):
    publish(AREAS_FILE, as_csv(area_rows()))
    dataset = load("cdc-flu", "hsa").as_of(None)
    for text in ("Olmsted, Minnesota", "winona county, MN", "Olmsted County", "olmsted", "27109", "HSA 941", OLMSTED):
        assert dataset.find([text]) == [OLMSTED], text
    assert (dataset.regions[OLMSTED].id, dataset.members[OLMSTED][0].id) == ("hsa:941", "27109")
    refusals = {
        "Rice": "could be 'Rice, Kansas' or 'Rice, Minnesota'",
        "Lake County, California": r"No figures are published for Lake, California, or for its area \(Lake, CA\)",
        "Lake, CA": "No figures are published for Lake, CA",
        "California": "no figures for California.$",
        # Minnesota's FIPS code, and not the area with that number.
        "27": "Minnesota as one region. Name a county, such as 'Olmsted, Minnesota'",
    }
    for text, cause in refusals.items():
        with pytest.raises(InputError, match=cause):
            dataset.find([text])


def test_each_weeks_download_is_kept_as_a_vintage_up_to_a_bound(publish, monkeypatch):
    level = replace(cdc_areas.level("COVID-19"), files=(replace(cdc_areas.FILE, vintages_kept=3),))
    monkeypatch.setitem(SOURCES["cdc-covid"].levels, "hsa", level)
    for rows in (area_rows(28), area_rows(29), area_rows(30), revised(area_rows(30)), area_rows(31)):
        # An area keeps its past through a change of name.
        publish(AREAS_FILE, as_csv(rows.replace(RICE, "Faribault, MN") if len(rows) < 186 else rows))
        archive = load("cdc-covid", "hsa")
    assert archive.vintages("ed-visits") == (date(2025, 7, 23), date(2025, 7, 30), date(2025, 8, 6))
    assert [shares(day=date(2025, 7, day))[RICE].iloc[-1] for day in (29, 30)] == [0.0128, 0.0229]


def test_an_area_that_leaves_the_set_keeps_its_past_and_its_counties(publish):
    publish(AREAS_FILE, as_csv(area_rows(29)))
    shares()
    for rows in map(area_rows, (30, 31)):
        publish(AREAS_FILE, as_csv(rows[rows.hsa != RICE]))
        fetch("cdc-covid", level="hsa", force=True)
    assert shares()[RICE].isna().all() and shares(day=date(2025, 7, 23))[RICE].iloc[-1] == 0.0128
    assert load("cdc-covid", "hsa").as_of(None).find(["Rice, Minnesota"]) == [RICE]


def test_a_week_that_was_not_fetched_is_cut_from_the_next_download(publish):
    for weeks in (27, 30):
        publish(AREAS_FILE, as_csv(area_rows(weeks)))
        archive = load("cdc-covid", "hsa")
    assert [len(shares(day=date(2025, 7, day))) for day in (9, 15, 16, 23, 30)] == [27, 27, 28, 29, 30]
    assert "no version of that day" in archive.as_of(date(2025, 7, 23)).provenance.notes[0]


def test_a_proxy_that_drops_the_query_does_not_pass_socratas_first_rows_for_the_set(server):
    server.files[AREAS_FILE] = as_csv(area_rows(200).head(socrata.DEFAULT_ROWS))
    with pytest.raises(SourceUnavailableError, match="1,000 rows"):
        shares()


def test_a_replay_before_the_first_download_has_only_the_weeks_that_had_come_out(publish):
    publish(AREAS_FILE, as_csv(area_rows()))
    assert [str(shares(day=date(2025, 3, day)).index[-1].date()) for day in (11, 12)] == ["2025-03-01", "2025-03-08"]
    assert "revised figures" in load("cdc-covid", "hsa").as_of(date(2025, 3, 12)).provenance.notes[0]
