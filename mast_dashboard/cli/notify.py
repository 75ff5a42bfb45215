"""`mast notify`."""

from argparse import ArgumentParser, Namespace

from data_sources import DataError
from mast_dashboard.cli.commands import note, out
from mast_dashboard.config import config
from mast_dashboard.text.formats import printable
from mast_dashboard.workspaces.alerts.notify import notify
from mast_dashboard.workspaces.alerts.trial import send_test
from mast_dashboard.workspaces.editing import known_channels


def add_flags(flags: ArgumentParser) -> None:
    instead = flags.add_mutually_exclusive_group()
    instead.add_argument("--dry-run", action="store_true", help="Print what is due, and send nothing.")
    instead.add_argument("--test", metavar="CHANNEL", help="Send a test message to this channel, and nothing else.")


def run(arguments: Namespace) -> None:
    if arguments.test is not None:
        [channel] = known_channels([arguments.test])
        out(f"{send_test(channel)}\n")
        return
    outcomes = []
    for one in notify(config().public_url, dry_run=arguments.dry_run):
        outcomes.append(one.outcome)
        if one.message:
            head = printable(f"{'Would send' if arguments.dry_run else 'Sent'} to {one.channel}: {one.message.title}")
            out(f"{head}\n" + (f"\n{one.message.body}\n\n" if arguments.dry_run else ""))
        else:
            note(f"{one.workspace}{f', to {one.channel}' if one.channel else ''}: {one.problem}")
    if not outcomes:
        note("Nothing is due.")
    if "failed" in outcomes:
        raise DataError("Not everything could be checked and sent.")
