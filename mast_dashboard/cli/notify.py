"""`mast notify`."""

from argparse import ArgumentParser, Namespace

from data_sources import DataError
from mast_dashboard.cli.commands import note, out
from mast_dashboard.config import config
from mast_dashboard.text.formats import printable
from mast_dashboard.workspaces.alerts.notify import notify


def add_flags(flags: ArgumentParser) -> None:
    flags.add_argument("--dry-run", action="store_true", help="Print what is due, and send nothing.")


def run(arguments: Namespace) -> None:
    outcomes = []
    for one in notify(config().site(), dry_run=arguments.dry_run):
        outcomes.append(one.outcome)
        if one.message:
            head = printable(f"{'Would send' if arguments.dry_run else 'Sent'} to {one.channel}: {one.message.title}")
            out(f"{head}\n" + (f"\n{one.message.body}\n\n" if arguments.dry_run else ""))
        else:
            note(f"{one.workspace}{f', to {one.channel}' if one.channel else ''}: {one.problem}")
    if not outcomes:
        note("Nothing is due.")
    if "failed" in outcomes:
        raise DataError("Not everything could be checked and sent. The next run tries again.")
