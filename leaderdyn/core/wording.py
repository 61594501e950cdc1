"""Numbers and lists as they read in a sentence."""

import re
from collections.abc import Sequence

# Beside this many of a unit, the next smaller one is noise.
_MOST_WITH_A_REST = 20


def count(number: int, noun: str, plural: str | None = None) -> str:
    """`1 step`, `4,000 steps`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(words: Sequence[str], most: int = 6, joint: str = "and") -> str:
    """`A, B and C`, or `A, B and 7 more` when there are more than `most`."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if len(words) > 1 else "".join(words)


def percent(share: float) -> str:
    """A whole percentage that never rounds `some` to none or `most` to all."""
    if 0 < share < 0.005:
        return "under 1%"
    if 0.995 <= share < 1:
        return "over 99%"
    return f"{share:.0%}"


def duration(seconds: float) -> str:
    """`12.5 s`, `2 min 40 s`, `3 h` or `2 days 5 h`: never a decimal of a unit that does not divide by ten."""
    for unit, size, part, part_size in (("day", 86_400, "h", 3_600), ("h", 3_600, "min", 60), ("min", 60, "s", 1)):
        parts, in_one = round(seconds / part_size), size // part_size
        if parts > in_one:
            whole, rest = divmod(parts, in_one) if seconds < _MOST_WITH_A_REST * size else (round(seconds / size), 0)
            return (count(whole, unit) if unit == "day" else f"{whole} {unit}") + f" {rest} {part}" * bool(rest)
    return f"{seconds:.3g} s"


def naming_first(sentence: str) -> str:
    """For one that begins with ids: a number must not run into the one that ends the sentence before."""
    if not sentence[:1].isdigit():
        return sentence
    are_several = re.match(r"(\S+, )*\S+ and ", sentence)
    return f"{'Individuals' if are_several else 'Individual'} {sentence}"


def p_value(p: float) -> str:
    return f"p = {p:.2g}"


def printable(text: str) -> str:
    """Control characters, which XML cannot hold, are spelled out."""
    return "".join(
        ascii(letter)[1:-1] if letter < " " or "\ud800" <= letter <= "\udfff" or letter in "\ufffe\uffff" else letter
        for letter in text
    )


def shortened(names: Sequence[str], longest: int) -> list[str]:
    """Names cut at their end, middle or start: whichever keeps them apart. If none does, they stay longer."""
    for head in (longest - 1, longest // 2, 0):
        tail = longest - 1 - head
        short = [name if len(name) <= longest else f"{name[:head]}…{name[len(name) - tail :]}" for name in names]
        if len(set(short)) == len(set(names)):
            return short
    return shortened(names, longest + longest // 2)


def natural_key(name: str) -> list[tuple[str, int, str]]:
    """Sorts ids as people do: `1`, `2`, `10`, and `goat 9` before `Goat 10`."""
    parts = re.findall(r"([^0-9]*)0*([0-9]*)", name)
    # Numbers compare by length and then by digits, since `int` refuses very long ones.
    return [(words.casefold(), len(digits), digits) for words, digits in parts]
