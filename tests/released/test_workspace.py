"""A workspace that release c247bfc made from a line list opens whole, and takes next week's export."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from mast_dashboard.cli import main
from mast_dashboard.workspaces import store
from mast_dashboard.workspaces.scope import Scope
from tests.data.files.samples import SAMPLES

RELEASE = Path(__file__).parent / "c247bfc"
ROWS = pd.read_csv(SAMPLES / "list-pertussis.csv").query("onset_date >= '2026-06'")


@pytest.mark.parametrize("is_imported", [False, True])
def test_it_opens_and_is_continued(tmp_path, monkeypatch, is_imported):
    monkeypatch.setenv("MAST_DATA", str(tmp_path / "data"))
    if is_imported:
        assert main(["workspace", "import", str(RELEASE / "workspace.export")]) == 0
    else:
        shutil.copytree(RELEASE / "data", tmp_path / "data")

    def opened():
        scope = Scope.of(store.by_name("Pertussis").edit_key)
        return scope.data.dataset.signals["cases"].values.sum().to_dict(), [one.reason for one in scope.notes]

    then, now = json.loads((RELEASE / "workspace.export").read_text())["workspace"], store.by_name("Pertussis")
    assert store.by_key(then["read_key"]) == now == store.by_key(then["edit_key"])
    assert [(one.name, one.hide_under) for one in now.links] == [
        ("Readers", then["sharing"]["hide_under"]),
        ("Team", 5),
    ]
    kept = now.model_dump(mode="json")
    assert all(kept[name] == then[name] for name in ("view", "exclusions", "levels", "channels", "created_at"))

    first = ROWS[ROWS.report_date < "2026-11-08"]
    assert opened() == (first.county.value_counts().to_dict(), ["A school outbreak"])
    ROWS[["case_id", "onset_date", "county", "disease"]].to_csv(file := tmp_path / "next.csv", index=False)
    assert main(["workspace", "add", "Pertussis", "--file", str(file), "--as-of=2026-11-15"]) == 0
    assert opened() == (ROWS.county.value_counts().to_dict(), ["A school outbreak"])
