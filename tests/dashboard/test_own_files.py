"""What the commands and pages make of an agency's file: its levels, its groups and its flagged_periods."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.dashboard.pages import show
from tests.data.files.samples import LONG, SAMPLES

EXPORT = SAMPLES / "weekly/export-2026-05-27.csv"
START = "--week-date=start"


@pytest.fixture
def upload(client):
    def send(table, options=""):
        body = table.to_csv(index=False) if isinstance(table, pd.DataFrame) else table.read_bytes()
        answer = client.post(f"/api/v1/uploads?{options}", data=body)
        assert answer.status_code == 201, answer.text
        return f"upload={answer.json['id']}"

    return send


def status(mast, file, *flags):
    return mast("status", "--file", file, "--format=csv", *flags).table.set_index("region")


@pytest.mark.parametrize("group", ["", "65+"])
def test_districts_are_called_alike_by_the_command_and_the_route(mast, client, upload, group):
    table = status(mast, EXPORT, START, "--level=district", f"--group={group}")
    assert (table.status == "growing").to_dict() == {"North": True, "South": False, "West": True}
    # Unescaped, as people type it.
    route = f"/api/v1/status?{upload(EXPORT, 'week_date=start')}&level=district&group={group}&format=csv"
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(client.get(route).data), index_col="region"), table)
    assert table.per_100k.notna().all()


def test_the_overview_shows_the_total_and_no_table_gains_a_row(mast, upload):
    rows = pd.read_csv(EXPORT)
    assert sorted(status(mast, EXPORT, START).index) == sorted(set(rows.county))
    latest = rows.admissions[rows.week == rows.week.max()].sum()
    assert f"The latest week had {latest:,}" in show(f"/?{upload(EXPORT, 'week_date=start')}").text
    assert status(mast, EXPORT, START, "--level=total").latest.to_dict() == {"Total": latest}


def test_a_region_with_too_few_counts_shows_its_parents_call(mast, upload):
    table = status(mast, EXPORT, START, "--group=0-17")
    few = table[table.trend.isna() & (table.standing != "above-usual")]
    wider = pd.concat(
        status(mast, EXPORT, START, "--group=0-17", f"--level={level}") for level in ("district", "total")
    )
    # Where its district has too few as well, the total stands in.
    assert "Total" in set(few.parent) != {"Total"} and list(few.parent_standing) == list(wider.standing[few.parent])
    assert table.parent.drop(few.index).isna().all()
    view, (name, parent) = f"{upload(EXPORT, 'week_date=start')}&group=0-17", next(few.parent.items())
    assert f"{parent}: " in show(f"/?{view}").text and f"It is part of {parent}" in show(f"/region/{name}?{view}").text


def test_a_regions_page_shows_its_groups_together(upload):
    page = show(f"/region/North?{upload(EXPORT, 'week_date=start')}&level=district")
    assert [trace.name for trace in page.figures["region-groups"].data] == ["0-17", "18-64", "65+"]
    assert "Growing" in page.text_of("region-group-calls.children")


def test_a_suppressed_latest_week_reads_so(mast, upload):
    file = SAMPLES / "total-named-for-the-state.csv"
    table, view = status(mast, file), upload(file)
    assert np.isnan(table.latest["Vinton"]) and "suppressed" in table.warning["Vinton"]
    assert table.kind["Ohio"] == "total"
    assert "Latest week suppressed" in show(f"/region/Vinton?{view}").text


def test_the_headline_names_what_was_tested(mast):
    done = mast("status", "--file", SAMPLES / "default-signal-is-tests-not-detections.csv")
    assert "Detections are rising in both countries" in done.err


def test_one_early_reporter_makes_no_other_region_stale(mast):
    table = status(mast, SAMPLES / "one-early-reporter-makes-all-stale.csv")
    assert (table.status == "growing").sum() == 8 and table.last_report.nunique() == 2


def test_an_onset_on_a_backlog_is_marked(mast):
    marked, clean = (
        mast("detect", "--file", SAMPLES / f"backlog-over-five-days.{ending}", "--format=csv").table
        for ending in ("csv", "clean.csv")
    )
    assert clean.empty and marked.query("event == 'onset'").warning.str.contains("possible backlog").tolist() == [True]


def test_incomplete_last_days_follow_the_data_to_every_level_and_group(mast, client, upload):
    random, days = np.random.default_rng(0), pd.date_range("2025-01-01", periods=120)
    onsets = days.repeat(random.poisson(200 * np.append(np.ones(115), [0.7, 0.5, 0.3, 0.2, 0.1])))
    kinds = {"county": ["Alder", "Birch"], "sex": ["F", "M"], "disease": ["Influenza", "RSV"]}
    view = upload(
        pd.DataFrame({"onset": onsets} | {name: random.choice(own, len(onsets)) for name, own in kinds.items()})
    )
    for narrower in ("", "&level=total", "&signal=RSV&group=F"):
        assert "Those after Apr 16, 2025 can raise a call" in show(f"/?{view}{narrower}").text
        rows = client.get(f"/api/v1/status?{view}{narrower}").json
        assert all(row["provisional"] and row["trend"] != "falling" for row in rows)
    assert "can raise a call" not in show(f"/?{view}&newest=complete").text


@pytest.mark.parametrize("name", ["*", "..", "."])
def test_a_name_that_an_address_or_an_exclusion_would_swallow_works(client, upload, name):
    view = upload(LONG.replace({"Alabama": "Up", "Texas": "Down", "Ohio": name}))
    links = [row["region"]["href"] for row in show(f"/?{view}").parts["regions.rowData"]]
    (link,) = (link for link in links if not any(other in link for other in ("Up", "Down", "Total")))
    assert f"in ({name})" in show(link).title


def test_counties_named_with_their_state_get_the_map_or_a_reason(upload):
    names = {"Alabama": "Olmsted", "Ohio": "St. Louis County", "Texas": "Lac qui Parle"}
    counties = LONG.replace(names).rename(columns={"region": "county"})
    figure = show(f"/?{upload(counties.assign(state='MN'))}").figures["overview-map"]
    assert {"27109", "27137", "27073"} <= {code for trace in figure.data for code in trace["locations"] or ()}
    assert "no map" in show(f"/?{upload(counties)}").text
