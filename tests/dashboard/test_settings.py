"""Flags and queries go through one parser, and get one message."""

from urllib.parse import parse_qsl

import pytest

from mast_dashboard import SettingError, Settings
from mast_dashboard.query.request import parse


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("risk=often", "risk should be a valid number, not 'often'"),
        ("risk=nan", "risk should be a finite number"),
        ("risk=1e-9", "from 1e-05 to 0.01 for the realtime method"),
        ("method=published&risk=0.5", "from 1e-12 to 0.01"),
        ("risk=1e-3&risk=1e-4", "more than once"),
        ("delta_low=1.02", "must not be above delta_high"),
        ("delta_low=0", "delta_low should be greater than 0"),
        ("delta_low=0.97&delta_high=0.99", "call a decline growth"),
        ("detector=page&alpha=2", "alpha should be less than 1"),
        ("method=magic", "'realtime' or 'published'"),
        ("as_of=0", "as_of should be a date"),
        ("as_of=1999-01-01", "no figures as of 1999-01-01"),
        ("start=2025-02-01&end=2025-01-01", "must not be after end"),
        ("start=2199-01-01", "after the last report"),
        ("end=1999-01-01", "before the first report"),
        ("incomplete_days=3000", "leaves nothing"),
        ("exclude=Texas", "Texas:2020-09-21"),
        ("exclude=Texsa:2025-01-01", "Texas"),
        ("region=Texsa", "Texas"),
        ("signal=case", "Choose from: cases, deaths"),
        ("level=country", "no level 'country'"),
        ("method=published&signal=cases&signal=deaths", "one signal"),
    ],
)
def test_a_bad_setting_gets_the_same_message_everywhere(query, message, mast, client):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in parse_qsl(query)]
    command, response = mast("detect", "--source", "demo", *flags), client.get(f"/api/v1/alarms?source=demo&{query}")
    assert (command.status, command.out, response.status_code) == (2, "", 400)
    assert message in response.json["error"]
    assert command.err == f"mast: {response.json['error']}\n"


def test_the_web_takes_no_path(client, file):
    response = client.get("/api/v1/alarms", query_string={"file": str(file)})
    assert (response.status_code, response.json["error"][:33]) == (400, "There is no setting called 'file'")


def test_each_method_has_its_own_default_risk():
    assert (Settings().risk, Settings(method="published").risk) == (1e-3, 1e-9)
    with pytest.raises(SettingError, match="no setting called rsk"):
        Settings(rsk=1e-3)


def test_site_defaults_lie_under_the_query(monkeypatch):
    monkeypatch.setenv("MAST_DEFAULTS", "source=cdc-flu&signal=ed-visits&risk=3e-4")
    usual, other = parse({}), parse({"source": ["nyt"], "method": ["published"]})
    assert (usual.origin.source, usual.settings.signal, usual.settings.risk) == ("cdc-flu", ("ed-visits",), 3e-4)
    assert (other.settings.signal, other.settings.risk) == ((), 1e-9)
    assert parse({}, own_file=True).origin.source is None


@pytest.mark.parametrize("defaults", ["risk=5", "as_of=2025-01-01", "nonsense"])
def test_bad_site_defaults_are_named(defaults, monkeypatch):
    monkeypatch.setenv("MAST_DEFAULTS", defaults)
    with pytest.raises(SettingError, match="MAST_DEFAULTS is wrong"):
        parse({})
