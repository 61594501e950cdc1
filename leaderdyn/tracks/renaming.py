"""Giving individuals other names than the ids in their files."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence

from leaderdyn.core.wording import listing

LONGEST_NAME = 60

_WORD = r'\s*("(?:[^"]|"")*"\s*|[^=,"\s][^=,"]*)'
_PAIR = re.compile(rf"{_WORD}={_WORD}(?:,\s*|\Z)")


def parse_names(text: str) -> dict[str, str]:
    """Each id's new name, from `7=Luna, 8="Smith, J"`."""
    names, at = {}, 0
    while at < len(text):
        if not (pair := _PAIR.match(text, at)):
            raise ValueError('Write id=name, with commas between and quotes where needed: 7=Luna, 8="Smith, J"')
        old, new = (unicodedata.normalize("NFC", _unquoted(word.strip())) for word in pair.groups())
        if old in names:
            raise ValueError(f'"{old}" is renamed twice. Give it one name')
        if not 1 <= len(new.strip()) <= LONGEST_NAME or not new.isprintable():
            raise ValueError(f'Give "{old}" a name of 1 to {LONGEST_NAME} characters, on one line')
        names[old], at = new.strip(), pair.end()
    return names


def format_names(names: Mapping[str, str]) -> str:
    """The reverse of `parse_names`."""
    return ", ".join(f"{_quoted(old)}={_quoted(new)}" for old, new in names.items())


def naming_fault(names: Mapping[str, str], known: Sequence[str], kept: Sequence[str]) -> str | None:
    """Why these names cannot be given, if so. Of the `known` ids, only those that are `kept` can clash."""
    if unknown := [f'"{old}"' for old in names if old not in known]:
        offered = listing([f'"{one}"' for one in known if one])
        return f"there is no individual {listing(unknown, joint='or')}. The ids are {offered}."
    for name, uses in Counter(names.get(one, one) for one in kept if one).items():
        if uses > 1:
            namesakes = listing([f'"{one}"' for one in kept if names.get(one, one) == name])
            return f'{namesakes} would share the name "{name}". Give each its own.'
    return None


def _quoted(word: str) -> str:
    is_plain = word == word.strip() and re.fullmatch(r'[^=,"]+', word)
    return word if is_plain else '"' + word.replace('"', '""') + '"'


def _unquoted(word: str) -> str:
    return word[1:-1].replace('""', '"') if word.startswith('"') else word
