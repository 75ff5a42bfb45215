"""`mast backup` and `mast restore`."""

from argparse import Namespace
from pathlib import Path

from data_sources import DataError
from mast_dashboard.cli.commands import note
from mast_dashboard.cli.flags import Command
from mast_dashboard.text import words
from mast_dashboard.workspaces import backups
from mast_dashboard.workspaces.accounts import users


def add_commands(command: Command) -> None:
    flags = command("backup", "Write the workspaces, users and kept vintages to one file. The server may run.", back_up)
    flags.add_argument("--output", type=Path, required=True, metavar="FILE")
    flags = command("restore", "Bring a backup back, and set the present store aside. The server may run.", restore)
    flags.usage = "%(prog)s FILE"
    flags.add_argument("path", type=Path, metavar="FILE")


def back_up(arguments: Namespace) -> None:
    outcome = backups.back_up(arguments.output)
    note(f"Wrote {arguments.output}: {held(outcome)}. It holds every link, so keep it as you would the data.")
    if outcome.damage:
        raise DataError(f"{' '.join(outcome.damage)} The backup has all the rest.")


def restore(arguments: Namespace) -> None:
    outcome = backups.restore(arguments.path)
    note(f"Restored {held(outcome)}.")
    if outcome.replaced:
        note(f"The store as it was is in {outcome.replaced}.")
    note("Links and colleagues are as they were in the backup. Revoke or remove again any that should be.")
    if logins := [user.login for user in users.active()]:
        note(
            f"These users can now sign in, with their tokens: {words.listing(logins, 200)}. Remove any who should not."
        )
    if outcome.damage:
        raise DataError(f"In the backup: {' '.join(outcome.damage)} All the rest was restored.")


def held(outcome: backups.Outcome) -> str:
    vintages = f", and the vintages of {words.counted(outcome.sources, 'public file')}" if outcome.sources else ""
    return (
        f"{words.counted(outcome.workspaces, 'workspace')}, with {words.counted(outcome.exports, 'export')}{vintages}"
    )
