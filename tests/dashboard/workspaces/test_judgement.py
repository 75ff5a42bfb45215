"""Saved views, notes and the agency's level."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mast_core.situation.agency_level import periods_at_level
from mast_dashboard.query.saved_view import contracted, expanded
from mast_dashboard.workspaces import editing, store
from mast_dashboard.workspaces.scope import Scope
from tests.dashboard.pages import show
from tests.dashboard.workspaces.weekly import DAYS, export

CHOICES = {"source": ["nyt", "demo"], "level": ["county"], "signal": ["a", "b"], "risk": ["1e-3", "1e-4"]}
CHOICES |= {"region": ["Ohio", "Utah"], "state": ["Ohio"], "method": ["published"]}
QUERIES = st.fixed_dictionaries({}, optional={k: st.sampled_from([[v] for v in own]) for k, own in CHOICES.items()})


@given(QUERIES, QUERIES)
def test_a_link_gives_back_its_view_whatever_is_saved(query, saved):
    query = query | {"workspace": ["key"]}
    assert expanded(contracted(query, saved), saved) == query


def test_two_editors_changes_to_different_settings_both_hold(weekly):
    key = weekly(1).edit_key
    first, second = (Scope({"workspace": [key], **own}) for own in ({"risk": ["3e-4"]}, {"region": ["Elm"]}))
    assert editing.has_unsaved(first) and editing.has_unsaved(second)
    changes = [(scope.editable, editing.with_view(scope)) for scope in (first, second)]
    for before, after in changes:
        store.save(before, after)
    saved = Scope.of(key).request
    assert (saved.settings.risk, saved.view.region) == (3e-4, ("Elm",))


def test_a_change_to_the_same_thing_is_not_overwritten(weekly):
    seen = weekly(1)
    store.save(seen, seen.changed(name="Theirs"))
    with pytest.raises(store.ConflictError):
        store.save(seen, seen.changed(name="Mine"))
    assert store.by_key(seen.edit_key).name == "Theirs"


def test_a_note_stays_with_its_alarm_when_the_date_moves(weekly, run, client):
    workspace = weekly(6)
    written = ["--verdict", "reporting-artefact", "--reason", "A new ward <b>", "--author", "=Ana"]
    run("note", "W", "--region", "Larch", "--alarm", "2026-05-09", *written)
    run("add", "W", "--file", export(DAYS[6]))
    about = "on the alarm of May 2, 2026 (then dated May 9, 2026)"
    for path in ("/", "/region/Larch"):
        text = show(f"{path}?workspace={workspace.links[0].key}").text
        assert about in text and "A new ward <b>" in text and "=Ana (name as typed)" in text
    brief = client.get(f"/brief.html?workspace={workspace.links[0].key}").text
    assert about in brief and "A new ward &lt;b&gt;" in brief
    assert "A new ward" not in show(f"/region/Alder?workspace={workspace.links[0].key}").text


def test_a_note_needs_an_alarm_that_exists(weekly, mast):
    weekly(1)
    written = ["--verdict", "confirmed", "--reason", "x", "--author", "y"]
    assert "no alarm on or near" in mast("workspace", "note", "W", "--region", "Elm", "--alarm", DAYS[0], *written).err


def test_the_level_goes_on_at_its_figure_and_off_after_so_many_weeks_below():
    weeks = pd.date_range("2025-01-04", periods=9, freq="7D")
    periods = periods_at_level(pd.DataFrame({"A": [2, 3, 2, 4, 2, None, 1, 1, 5]}, weeks), 3, 2)
    assert list(periods.on) == [weeks[1], weeks[8]]
    assert periods.off[0] == weeks[6] and pd.isna(periods.off[1])


def test_the_level_is_drawn_with_its_dates(weekly):
    workspace = weekly(4, "--agency-level", "15", "--per-100k")
    page = show(f"/region/Alder?workspace={workspace.links[0].key}")
    traces = {trace.name: trace for trace in page.figures["region-counts"].data}
    assert list(traces["Agency's level"].y) == pytest.approx([15 * 4.2] * 2)
    assert "is on, since the week to Apr 25, 2026" in page.text


def test_a_states_workspace_keeps_a_level_and_notes_for_one_disease(real_data, run, client):
    run("create", "MN", "--state", "MN")
    run("set", "MN", "--source", "cdc-flu", "--agency-level", "3", "--per-100k")
    written = ["--verdict", "confirmed", "--reason", "Hospitals agree", "--author", "Ana"]
    run("note", "MN", "--source", "cdc-flu", "--region", "Minnesota", "--alarm", "2025-11-01", *written)
    view = f"workspace={store.by_name('MN').links[0].key}&as_of=2026-01-14"
    for text in (show(f"/state/Minnesota?{view}").text, client.get(f"/bulletin.html?{view}").text):
        assert (text.count("on at 3 per 100,000"), text.count("Hospitals agree")) == (1, 0)
        assert "since the week to Dec 13, 2025" in text
    run("note", "MN", "--source", "cdc-flu", "--region", "Minnesota", *written)
    assert "Hospitals agree" in show(f"/state/Minnesota?workspace={store.by_name('MN').links[0].key}").text


def test_two_changes_that_do_not_fit_together_are_not_merged(weekly):
    seen = weekly(1)
    store.save(seen, seen.changed(view=seen.view | {"start": ("2026-03-01",)}))
    with pytest.raises(store.ConflictError, match="must not be after end"):
        store.save(seen, seen.changed(view=seen.view | {"end": ("2026-01-01",)}))
    assert "end" not in store.by_name("W").view
