"""Who may sign in."""

import re
import secrets
import sqlite3
import time
import unicodedata
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from werkzeug.security import check_password_hash, generate_password_hash

from leaderdyn.core.errors import InputError
from leaderdyn.workspace.places import root

SHORTEST_PASSWORD = 10
SINGLE_SIGN_ON = object()
"""In place of a password: the account is entered through the provider alone."""
GUESS_SECONDS = 15 * 60
# The wrong passwords that may be tried in that time. One address cannot lock a user out of the others.
_MOST_GUESSES = {"name = :name AND address = :address": 5, "address = :address": 30, "name = :name": 100}
_FORMAT = 1
_SCHEMA = f"""
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS accounts (
        id TEXT PRIMARY KEY, name TEXT UNIQUE, password TEXT, stamp TEXT, subject TEXT UNIQUE
    );
    CREATE TABLE IF NOT EXISTS guesses (name TEXT, address TEXT, time REAL);
    CREATE TABLE IF NOT EXISTS secrets (name TEXT PRIMARY KEY, value TEXT);
    PRAGMA user_version = {_FORMAT};
    COMMIT;
"""


class TooManyGuessesError(InputError):
    pass


@dataclass(frozen=True)
class Account:
    id: str
    name: str
    stamp: str
    """A session carries it, and ends when it changes."""
    is_open: bool
    has_password: bool


def every_account() -> list[Account]:
    return _accounts("1 ORDER BY name")


def account_with(stamp: str) -> Account | None:
    return next(iter(_accounts("stamp = ? AND password IS NOT NULL", stamp)), None)


def add_account(name: str, password: str | object) -> None:
    if not re.fullmatch(r"[\w.@+-]{1,100}", name := _folded(name)):
        raise InputError("A name has up to 100 letters, digits and the signs . @ + - _, and no spaces.")
    row = secrets.token_hex(10), name, _hashed(password), secrets.token_hex(16)
    try:
        with _database() as database:
            database.execute("INSERT INTO accounts VALUES (?, ?, ?, ?, NULL)", row)
    except sqlite3.IntegrityError:
        raise InputError(f'"{name}" has an account. To give it a new password, use leaderdyn user password.') from None


def set_password(name: str, password: str | object | None) -> None:
    """This ends the account's sessions. Without a password nobody can enter it, but its work is kept."""
    row = None if password is None else _hashed(password), secrets.token_hex(16), _folded(name)
    with _database() as database:
        if not database.execute("UPDATE accounts SET password = ?, stamp = ? WHERE name = ?", row).rowcount:
            raise InputError(f'There is no account "{name}". See leaderdyn user list.')
        database.execute("DELETE FROM guesses WHERE name = ?", [_folded(name)])


def change_password(account: Account, old: str, new: str, address: str) -> Account:
    """The account with its new stamp."""
    if not verify(account.name, old, address):
        raise InputError("That is not your present password. Try again.")
    set_password(account.name, new)
    return _accounts("id = ?", account.id)[0]


def end_sessions(account: Account) -> None:
    with _database() as database:
        database.execute("UPDATE accounts SET stamp = ? WHERE id = ?", [secrets.token_hex(16), account.id])


def verify(name: str, password: str, address: str) -> Account | None:
    """A try is counted before it is checked, so that many at once get no more than the limit."""
    guess = {"name": _folded(name)[:200], "address": address, "time": time.time()}
    with _database() as database:
        database.execute("DELETE FROM guesses WHERE time < ?", [time.time() - GUESS_SECONDS])
        for alike, most in _MOST_GUESSES.items():
            if database.execute(f"SELECT count(*) FROM guesses WHERE {alike}", guess).fetchone()[0] >= most:
                raise TooManyGuessesError(f"Too many wrong passwords. Try again in {GUESS_SECONDS // 60} minutes.")
        database.execute("INSERT INTO guesses VALUES (:name, :address, :time)", guess)
        hashed, stamp = database.execute(
            "SELECT password, stamp FROM accounts WHERE name = :name", guess
        ).fetchone() or (None, "")
    if not hashed:
        # An unknown name takes as long as a known one.
        generate_password_hash(password)
        return None
    if not check_password_hash(hashed, unicodedata.normalize("NFKC", password)):
        return None
    with _database() as database:
        database.execute("DELETE FROM guesses WHERE name = :name AND address = :address", guess)
    return account_with(stamp)


def vouched_for(subject: str, email: str | None) -> Account | None:
    """The first to come with an account's address keeps it, even if the address later passes to someone else."""
    with _database() as database:
        claim = "UPDATE OR IGNORE accounts SET subject = ? WHERE name = ? AND password = '' AND subject IS NULL"
        database.execute(claim, [subject, _folded(email or "")])
    return next(iter(_accounts("subject = ? AND password = ''", subject)), None)


def session_key() -> str:
    """What cookies are signed with. It is kept, so that a restart signs nobody out."""
    with _database() as database:
        database.execute("INSERT OR IGNORE INTO secrets VALUES ('session', ?)", [secrets.token_hex(32)])
        return str(database.execute("SELECT value FROM secrets WHERE name = 'session'").fetchone()[0])


def _accounts(condition: str, *values: str) -> list[Account]:
    with _database() as database:
        columns = "id, name, stamp, password IS NOT NULL, coalesce(password, '') != ''"
        rows = database.execute(f"SELECT {columns} FROM accounts WHERE {condition}", values)
        return [Account(*row) for row in rows]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def _hashed(password: str | object) -> str:
    if not isinstance(password, str):
        return ""
    if len(password) < SHORTEST_PASSWORD:
        raise InputError(f"A password needs at least {SHORTEST_PASSWORD} characters. Choose a longer one.")
    return generate_password_hash(unicodedata.normalize("NFKC", password))


@contextmanager
def _database() -> Iterator[sqlite3.Connection]:
    """One transaction."""
    path = root() / "accounts.sqlite"
    if not path.exists():
        root().mkdir(parents=True, exist_ok=True)
        path.touch(mode=0o600)
    with closing(sqlite3.connect(path, timeout=30)) as database:
        (version,) = database.execute("PRAGMA user_version").fetchone()
        if version > _FORMAT:
            raise InputError("The accounts were stored by a newer leaderdyn. Upgrade leaderdyn to use them.")
        if not version:
            database.executescript(_SCHEMA)
        with database:
            yield database
