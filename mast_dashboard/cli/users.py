"""`mast user`, and the commands on who works on a workspace."""

from argparse import Namespace

import pandas as pd

from mast_dashboard.cli.commands import note, out, show
from mast_dashboard.cli.flags import Command, add_format_flag
from mast_dashboard.cli.links import print_links
from mast_dashboard.config import config
from mast_dashboard.workspaces import history, staff, store
from mast_dashboard.workspaces.accounts import credentials, users


def add_commands(command: Command) -> None:
    flags = command("add", "Let a user in, and print their link for choosing a password. Again, it resets that.", add)
    flags.add_argument("--name", default="", help="The full name, which signs their notes.")
    removing = command("remove", "Shut a user out at once. Their workspaces stay.", remove)
    making = command("token", "Print a new token for a user's script.", token)
    revoking = command("revoke", "End one of a user's tokens.", revoke)
    listing = command("tokens", "A user's tokens, by name.", list_tokens)
    for parser in (flags, removing, making, revoking, listing):
        parser.add_argument("user", metavar="USER", help="The user name, or the address that the provider gives.")
        parser.usage = "%(prog)s USER [flags]"
    for parser in (making, revoking):
        parser.add_argument("label", nargs="?", default="script", metavar="LABEL", help="Default: %(default)s.")
        parser.usage = "%(prog)s USER [LABEL]"
    add_format_flag(listing)
    add_format_flag(command("list", "Every user.", list_))


def add(arguments: Namespace) -> None:
    user = users.add(arguments.user, arguments.name)
    if not config().has_local_accounts:
        note(f"Added {user}. They sign in through the {'provider' if config().oidc_issuer else 'proxy'}.")
        return
    note(
        f"Give {user} this link, to choose a password. It works once, for {credentials.INVITATION_LIFETIME.days} days."
    )
    out(f"{config().site()}invitation/{credentials.new_invitation(user)}\n")
    if not config().public_url:
        note("MAST_PUBLIC_URL is not set, so put the site's own address at its start.")


def remove(arguments: Namespace) -> None:
    replaced = staff.remove_everywhere(users.named(arguments.user))
    note(f"Removed {users.remove(arguments.user)}, with their sessions and tokens. Revoke any link that they copied.")
    if replaced:
        note(f"They had the editing link of {', '.join(replaced)}, so it was replaced. See `mast workspace list`.")


def token(arguments: Namespace) -> None:
    out(f"{credentials.new_token(users.named(arguments.user), arguments.label)}\n")
    note(f"Send it as `Authorization: Bearer TOKEN`. It lasts {credentials.TOKEN_LIFETIME.days} days.")


def revoke(arguments: Namespace) -> None:
    credentials.revoke_token(users.named(arguments.user), arguments.label)
    note(f"The token {arguments.label!r} no longer works.")


def list_tokens(arguments: Namespace) -> None:
    rows = [(one.label, one.expires_at.isoformat()) for one in credentials.tokens(users.named(arguments.user))]
    show(pd.DataFrame(rows, columns=["label", "expires_at"]), arguments.format)


def list_(arguments: Namespace) -> None:
    show(pd.DataFrame(users.accounts(), columns=["user", "name", "has_password", "removed"]), arguments.format)


def colleagues(arguments: Namespace) -> None:
    key = store.by_name(arguments.name).edit_key
    added, removed = ([users.named(name) for name in names] for names in (arguments.add, arguments.remove))
    for user in added:
        staff.add(key, user)
    for user in removed:
        if staff.remove(store.by_name(arguments.name).edit_key, user):
            note(f"{user} had the editing link, so it was replaced. `mast workspace list` has the new one.")
    show(
        pd.DataFrame(
            [(one.login, one.name) for one in staff.colleagues(store.by_name(arguments.name).edit_key)],
            columns=["user", "name"],
        ),
        arguments.format,
    )


def new_editing_link(arguments: Namespace) -> None:
    print_links(store.by_key(staff.replace_editing_key(store.by_name(arguments.name).edit_key)))


def list_history(arguments: Namespace) -> None:
    rows = [(one.at.isoformat(), one.who, one.what) for one in history.entries(store.by_name(arguments.name).edit_key)]
    show(pd.DataFrame(rows, columns=["at", "who", "what"]), arguments.format)
