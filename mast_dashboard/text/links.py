"""Addresses that carry the present view."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import quote, urlencode

from data_sources.regions import STATES
from mast_dashboard.query.request import Query
from mast_dashboard.query.resets import OF_ONE_SOURCE, PASSING
from mast_dashboard.query.saved_view import contracted

# The paper names no states, so its figure is drawn for the most populous.
PAPER_STATES = [state.name for state in sorted(STATES, key=lambda state: -(state.population or 0))[:10]]
PAPER_VIEW: Query = {
    "source": ["nyt"],
    "method": ["published"],
    "risk": ["1e-9"],
    "end": ["2020-11-15"],
    "thresholds": ["pair"],
    "region": PAPER_STATES,
}


def merged(query: Query, **changes: Any) -> dict[str, Sequence[str]]:
    """None, an empty text or an empty list removes a name."""
    result = dict(query)
    for name, value in changes.items():
        values = value if isinstance(value, list | tuple) else [value]
        result[name] = [str(one) for one in values if one not in (None, "")]
    return {name: values for name, values in result.items() if values}


def search(query: Query) -> str:
    return f"?{urlencode(query, doseq=True, safe=':,*')}" if query else ""


@dataclass(frozen=True)
class Links:
    """`root` ends in a slash; `path` is the present page under it. `stand_in` names data that the query does not.

    In a workspace, `query` holds every setting in force, and a link leaves out those that are `saved`.
    """

    root: str
    query: Query
    path: str = ""
    stand_in: Query = field(default_factory=dict)
    saved: Query = field(default_factory=dict)

    def to(self, path: str, /, **changes: Any) -> str:
        return self._link(path, dict.fromkeys(PASSING) | changes)

    def here(self, **changes: Any) -> str:
        return self._link(self.path, {"page": None} | changes)

    def region(self, name: str, /, **changes: Any) -> str:
        return self.to(f"region/{quote(name, safe='')}", **changes)

    def state(self, name: str, /, **changes: Any) -> str:
        return self.to(f"state/{quote(name)}", **changes)

    def other_data(self, path: str, /, **changes: Any) -> str:
        return self.to(path, **dict.fromkeys(OF_ONE_SOURCE) | changes)

    def file(self, path: str, /, **changes: Any) -> str:
        """For a download, which never falls back on other data by itself."""
        return self._link(path, {"page": None, "focus": None} | dict(self.stand_in) | changes)

    def with_key(self, key: str) -> "Links":
        return replace(self, query={**self.query, "workspace": [key]})

    def csv(self, table: str, /, **changes: Any) -> str:
        return self.file(f"api/v1/{table}", format="csv", **changes)

    def _link(self, path: str, changes: dict[str, Any]) -> str:
        return self.root + path + search(contracted(merged(self.query, **changes), self.saved))

    @property
    def paper(self) -> str:
        return f"{self.root}compare{search(PAPER_VIEW)}"
