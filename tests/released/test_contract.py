"""Programs that follow a release's docs keep working, and what it stored still opens."""

import json
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

from mast_dashboard.web.app import create_app
from mast_dashboard.workspaces import exports, uploads
from tests.released import snapshot

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def recorded(request, tmp_path_factory):
    """A release's records by name, with its cache in use and no source to be had anew."""
    folder = tmp_path_factory.mktemp("release")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MAST_CACHE", str(shutil.copytree(request.param / "cache", folder / "cache")))
        patch.setenv("MAST_DATA", str(folder / "data"))
        patch.setenv("MAST_MIRROR", str(folder))
        yield {path.stem: json.loads(path.read_text()) for path in request.param.glob("*.json")}


@pytest.fixture(scope="module")
def interfaces(recorded):
    return recorded["interface"], snapshot.interface(create_app(chores=False).server)


def test_functions_and_classes_take_the_same_arguments_and_new_ones_are_optional(interfaces):
    then, now = (interface["callables"] for interface in interfaces)
    for name, arguments in then.items():
        assert now[name][: len(arguments)] == arguments, name
        assert all("=" in added for added in now[name][len(arguments) :]), name


def test_settings_keep_their_defaults(interfaces):
    then, now = interfaces
    assert then["settings"].items() <= now["settings"].items()


@pytest.mark.parametrize("kind", ["query", "variables", "routes"])
def test_no_name_is_gone(interfaces, kind):
    then, now = interfaces
    assert set(then[kind]) <= set(now[kind])


def test_commands_keep_their_flags(interfaces):
    then, now = (interface["commands"] for interface in interfaces)
    for command, flags in then.items():
        assert set(flags) <= set(now[command]), command


def test_routes_keep_their_columns_and_new_ones_go_last(interfaces):
    then, now = (interface["columns"] for interface in interfaces)
    for route, columns in then.items():
        assert now[route][: len(columns)] == columns, route


def test_its_cache_opens_whole(recorded):
    assert recorded["stored"]["cache"].items() <= snapshot.cached_contents().items()


def test_its_upload_opens_whole(recorded, monkeypatch):
    for module in (uploads, uploads.store):
        monkeypatch.setattr(module, "now", lambda: datetime(2027, 1, 1, tzinfo=UTC))
    stored = recorded["stored"]["upload"]
    assert uploads.purge_expired() == 0
    upload = exports.uploaded(uploads.load(stored["id"]).workspace)
    assert (list(upload.summary), snapshot.contents(upload.dataset)) == (stored["summary"], stored["contents"])
