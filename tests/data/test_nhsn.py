"""CDC's admissions by age, the share of hospitals that reported, and wastewater."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from data_sources import InputError, SourceUnavailableError, load
from data_sources.publishers.cdc_nhsn import SHARES
from data_sources.publishers.cdc_nwss import CDC_NWSS
from data_sources.regions import NATION, STATES, with_ages
from data_sources.registry import load_feature
from tests.data.fetching import fetch
from tests.data.nhsn import NHSN_FILE, NWSS_FILE, SHARES_FILE, nhsn_rows, nwss_rows
from tests.data.published import HUB_FILE, hub_rows
from tests.data.socrata import as_csv, as_socrata


def share_of(source="cdc-nhsn", signal="flu", day=None):
    return load(source).as_of(day).signals[signal].reporters.share


def test_each_group_has_its_counts_and_its_own_population(publish):
    publish(NHSN_FILE, as_csv(nhsn_rows()))
    archive = load("cdc-nhsn")
    assert list(archive.histories) == ["covid", "flu", "rsv"] and list(archive.regions) == ["Guam", "Ohio", "Texas"]
    assert archive.groups == ["0-4", "5-17", "18-49", "50-64", "65-74", "75+"]
    assert archive.as_of().signals["flu"].values.Ohio.iloc[-1] == 215
    oldest = archive.at(None, "75+").as_of()
    assert oldest.signals["rsv"].values.Ohio.iloc[-1] == 60 and oldest.regions["Guam"].population is None
    assert 0.07 < oldest.regions["Ohio"].population / archive.regions["Ohio"].population < 0.09


def test_the_groups_add_up_to_each_population():
    known = [one for one in map(with_ages, (*STATES, NATION)) if one.group_populations]
    assert len(known) == 53
    assert all(abs(sum(dict(one.group_populations).values()) - one.population) <= 2 for one in known)


@pytest.mark.parametrize(("written", "read"), [(0.62, 0.62), (62, 0.62), (1.08, 1)])
def test_the_share_is_a_fraction_or_a_percentage(publish, written, read):
    publish(NHSN_FILE, as_csv(nhsn_rows(share=written, places=["OH"])))
    assert share_of().Ohio.iloc[-1] == read


def test_a_mirrors_copy_without_the_share_gives_the_ages_and_an_extract_gives_the_share(publish):
    publish(NHSN_FILE, as_csv(nhsn_rows().drop(columns=SHARES.values())))
    assert share_of() is None
    publish(SHARES_FILE, as_csv(nhsn_rows(share=0.5)[["weekendingdate", "jurisdiction", *SHARES.values()]]))
    assert share_of().Ohio.iloc[-1] == 0.5
    publish(NHSN_FILE, as_csv(nhsn_rows(share=0.7)))
    assert share_of().Ohio.iloc[-1] == 0.7


def test_both_queries_come_page_by_page(server):
    as_socrata(server, nhsn_rows(share=62, places=["OH"]))
    assert share_of().Ohio.tolist() == [0.62] * 40
    assert {path for path, _ in server.requests} == {f"GET /{NHSN_FILE}"}


def test_each_vintage_has_the_share_of_its_own_release(publish):
    for weeks, share in ((39, 0.6), (40, 0.9)):
        publish(NHSN_FILE, as_csv(nhsn_rows(share=share, places=["OH"]).head(weeks)))
        load("cdc-nhsn")
    assert (share_of(day=date(2025, 8, 6)).Ohio.iloc[-1], share_of().Ohio.iloc[-2]) == (0.6, 0.9)


def test_a_hub_stands_without_the_others(publish):
    publish(HUB_FILE, hub_rows().to_parquet())
    reporters = load("cdc-covid").as_of().signals["admissions"].reporters
    assert reporters.share is None and len(reporters.counts) == 1


def wastewater(publish, *tables):
    publish(NWSS_FILE, as_csv(pd.concat(tables)))
    signals = load_feature(CDC_NWSS).as_of().signals
    return [signals[f"flu{figure}"].values.Ohio.iloc[-1] for figure in ("", " category", " sites", " people")]


def test_a_states_level_is_the_median_of_its_sites(publish):
    rows = nwss_rows(levels=[3, 5])
    unmeasured = rows.head(1).assign(site="ID:0", week_end="2025-08-09", site_wval=np.nan, site_wval_category=None)
    assert wastewater(publish, rows, rows, unmeasured, rows.assign(pathogen_target="hMPV")) == [5, 2, 3, 1_200_000]


def test_a_median_between_two_categories_has_that_of_the_nearest_site_anywhere(publish):
    ohio, texas = nwss_rows([1], spread=[3, 15]), nwss_rows([1], "Texas", spread=[7.9, 8.1, 16.5])
    assert wastewater(publish, ohio, texas)[:2] == [9, 3]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda rows: rows.drop(columns="site_wval"), "no column 'site_wval'"),
        (lambda rows: rows.replace("RSV", "RSV A"), "no levels for the 'pathogen_target' 'RSV'"),
        (lambda rows: rows.replace("Very Low", "Minimal"), "'Minimal' in 'site_wval_category'"),
        (lambda rows: rows.replace("Ohio", "Midwest"), "'Midwest' in 'state_territory'"),
        (lambda rows: rows.assign(week_end="2025-08-10"), "'Sunday' in 'week_end'"),
        (lambda rows: rows.assign(site_wval=-rows.site_wval), "negative value in 'site_wval'"),
        (lambda rows: rows.assign(site="ID:1"), "conflicting rows for the site 'ID:1'"),
        (lambda rows: rows.assign(population_served="many"), "malformed"),
    ],
)
def test_wastewater_of_another_shape_is_refused_with_its_cause(publish, change, cause):
    publish(NWSS_FILE, as_csv(change(nwss_rows())))
    with pytest.raises(SourceUnavailableError, match=cause):
        load_feature(CDC_NWSS)


def test_wastewater_comes_page_by_page_is_kept_and_is_never_tested(server):
    for levels in ([2] * 6, [4] * 7):
        as_socrata(server, nwss_rows(levels, last=date(2025, 8, 2 + 7 * (len(levels) - 6))))
        assert fetch("cdc-nwss").outcome == "updated"
    assert load_feature(CDC_NWSS).as_of(date(2025, 8, 8)).signals["rsv"].values.Ohio.iloc[-1] == 2
    with pytest.raises(InputError, match="not tested"):
        load("cdc-nwss")
