"""`mast workspace issue`, `issued` and `withdraw`."""

from argparse import Namespace

import pandas as pd

from data_sources import DataError
from data_sources.registry import refresh_if_due
from mast_dashboard.cli.commands import note, out, refresh_bulletin_sources, require_ending, show, write
from mast_dashboard.cli.workspace import confirm
from mast_dashboard.config import config
from mast_dashboard.errors import SettingError
from mast_dashboard.issued import issuing
from mast_dashboard.text.formats import printable
from mast_dashboard.workspaces import issued_store, store
from mast_dashboard.workspaces.reading_links import link_named
from mast_dashboard.workspaces.records import Copy, Workspace
from mast_dashboard.workspaces.scope import Scope
from mast_dashboard.workspaces.workspace_words import lasting_link

COLUMNS = ["number", "kind", "issued_at", "author", "corrects", "corrected_by", "withdrawn_at", "message", "headline"]


def issue(arguments: Namespace) -> None:
    workspace = store.by_name(arguments.name)
    if arguments.output:
        require_ending(arguments.output)
    if arguments.source and workspace.kind != "state":
        raise SettingError("--source is for a state's workspace, where it says which disease a brief is of.")
    scope = Scope.of(workspace.edit_key, arguments.source or "", timeout=None)
    if workspace.kind == "state":
        refresh_bulletin_sources()
    elif workspace.kind == "source":
        refresh_if_due(workspace.view["source"][0], scope.request.origin.level, progress=True)
    issued, copies, failures = issuing.issue(
        scope, arguments.kind, arguments.message, arguments.author, arguments.corrects
    )
    note(f"Issued report {issued.number}, a {issued.kind}. {copies[0].headline}.")
    for copy in copies:
        out("".join(f"{printable(name)}: {lasting_link(copy, config().site())}\n" for name in copy.links))
    if arguments.output:
        _write(arguments, copies[0])
    if failures:
        raise DataError(f"{' '.join(failures)} All the rest were issued.")


def issued(arguments: Namespace) -> None:
    workspace = store.by_name(arguments.name)
    key = link_named(workspace, arguments.link).key if arguments.link else workspace.edit_key
    scope, reports = Scope.of(key), issued_store.reports(workspace.edit_key)
    if arguments.output:
        require_ending(arguments.output)
        report = issuing.numbered(reports, arguments.number)
        if not (copy := issuing.copy_for(scope, report)):
            raise SettingError(
                f"Report {report.number} {'was withdrawn' if report.withdrawn_at else 'has no such copy'}."
            )
        _write(arguments, copy)
        return
    rows = []
    for report in reports if arguments.number is None else [issuing.numbered(reports, arguments.number)]:
        copy, by = issuing.copy_for(scope, report), report.corrected_by(reports)
        about = {"corrected_by": max(by, default=None), "message": " ".join(report.message) or None}
        link = _to_pass_on(workspace, report.number, copy if arguments.link else None)
        rows.append(report.model_dump(mode="json") | about | {"headline": copy and copy.headline, "link": link})
    table = pd.DataFrame(rows, columns=[*COLUMNS, "link"])
    show(table.astype(dict.fromkeys(("corrects", "corrected_by"), "Int64")), arguments.format)


def withdraw(arguments: Namespace) -> None:
    key = store.by_name(arguments.name).edit_key
    report = issuing.numbered(issued_store.reports(key), arguments.number)
    confirm(arguments, f"Delete every copy of report {report.number}, for good?", "Nothing was withdrawn.")
    issued_store.withdraw(key, report)
    note(f"Withdrew report {report.number}. Its links no longer open.")


def _to_pass_on(workspace: Workspace, number: int, copy: Copy | None) -> str | None:
    """With no copy chosen, the team's: the full one may need the editing key."""
    copies = (
        [copy]
        if copy
        else [one for one in issued_store.copies(workspace.edit_key, number) if one.is_for(workspace.team_link)]
    )
    return next((lasting_link(one, config().site()) for one in copies if not one.needs_key), None)


def _write(arguments: Namespace, copy: Copy) -> None:
    write(arguments.output, issuing.document(copy, as_pdf=arguments.output.suffix.lower() == ".pdf"))
