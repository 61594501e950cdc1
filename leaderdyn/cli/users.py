"""Managing the accounts of a team instance."""

import sys
from argparse import Namespace
from getpass import getpass

from leaderdyn.core.errors import InputError
from leaderdyn.workspace.accounts import SINGLE_SIGN_ON, add_account, every_account, set_password
from leaderdyn.workspace.places import home, working_as
from leaderdyn.workspace.quota import disk_use, size_text


def manage_users(arguments: Namespace) -> list[str]:
    """Do it, and say what was done."""
    if arguments.action == "list":
        lines = []
        for account in every_account():
            with working_as(account.id):
                facts = (
                    account.name,
                    "open" if account.is_open else "locked",
                    size_text(disk_use([home()])),
                    str(home()),
                )
            lines.append("\t".join(facts))
        return lines
    if arguments.name is None:
        raise InputError(f"Give the account's name, as in: leaderdyn user {arguments.action} NAME.")
    if arguments.action == "lock":
        set_password(arguments.name, None)
        return [f"{arguments.name} can no longer sign in. Their work is kept."]
    {"add": add_account, "password": set_password}[arguments.action](
        arguments.name, SINGLE_SIGN_ON if arguments.sso else _password()
    )
    return [f"{arguments.name} can sign in."]


def _password() -> str:
    """Never from a flag, which other users of the computer could read."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    if (password := getpass("Password: ")) != getpass("Once more: "):
        raise InputError("The two passwords differ. Try again.")
    return password
