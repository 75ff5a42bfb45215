"""The columns of the status table, in the order of its cells in `parts/ui.html`."""

from typing import NamedTuple

import pandas as pd


class Column(NamedTuple):
    name: str
    title: str
    is_number: bool = False
    largest_first: bool = True

    def next_sort(self, sort: str) -> str:
        """What a click on the heading sorts by: its natural order, and then the reverse."""
        natural, reverse = (f"-{self.name}", self.name) if self.largest_first else (self.name, f"-{self.name}")
        return reverse if sort == natural else natural


COLUMNS = (
    Column("region", "Region", largest_first=False),
    Column("standing", "Status", largest_first=False),
    Column("chance_of_rise", "Chance of a rise", is_number=True),
    Column("activity_level", "Activity"),
    Column("since", "Alarm raised"),
    Column("rise_began", "Rise began about"),
    Column("doubling_days", "Doubling time", largest_first=False),
    Column("latest", "Latest week", is_number=True),
    Column("per_100k", "Per 100,000", is_number=True),
    Column("year_ago", "Same week last year", is_number=True),
)
# These need a long past or a population, which many files lack.
OPTIONAL = ("activity_level", "per_100k", "year_ago")


def status_columns(status: pd.DataFrame) -> list[Column]:
    return [column for column in COLUMNS if column.name not in OPTIONAL or status[column.name].notna().any()]
