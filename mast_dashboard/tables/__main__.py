"""`python -m mast_dashboard.tables` prints docs/columns.md."""

from mast_dashboard.tables.registry import TABLES, ApiTable

_HEAD = """# Tables

<!-- Made by `make docs` from mast_dashboard/tables/. -->

Each is a [command and a route](reference.md#commands-and-routes), and `/api/v1/openapi.json` has its schema.
Read columns by name: a later release may add more, at the end.
Each table with a `region` also has its `code`, as text: the FIPS code, or else the publisher's or the file's own.
On simulated data, each has a last column `simulated`.
A [reading link](workspaces.md#hidden-counts) that hides counts leaves some of them empty.
"""


def reference() -> str:
    return "\n".join([_HEAD, *map(_section, TABLES.values())])


def _section(table: ApiTable) -> str:
    shared = f" It has the columns of [`{table.extends}`](#{table.extends}), and these." if table.extends else ""
    rows = (f"| {', '.join(f'`{name}`' for name in one.schemas)} | {one.meaning} |\n" for one in table.columns)
    return (
        f"## `{table.name}`\n\n`mast {table.command or table.name}`, `/api/v1/{table.name}`. {table.summary}\n"
        f"A row for each {table.row}.{shared}\n\n| column | meaning |\n|---|---|\n{''.join(rows)}"
    )


if __name__ == "__main__":
    print(reference(), end="")
