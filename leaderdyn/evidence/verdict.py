"""From the lines of evidence to one verdict. The questions are asked in order, and each needs the one before."""

from collections import ChainMap
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from leaderdyn.core.arrays import Ints
from leaderdyn.core.progress import in_phases
from leaderdyn.evidence.lines import LINES
from leaderdyn.evidence.lines.movement import Movement
from leaderdyn.evidence.standing import LEVEL, Standing, find_standing
from leaderdyn.evidence.togetherness import Together, keep_with, travel_together

Kind = Literal["steers", "goes_first", "shared", "none", "unclear"]
Standings = dict[str, Standing]
"""One herd's, by line. A line that the data cannot support has none."""

FIRM_LEVEL = 0.01
FIRM_STRETCHES = 8
# One leads all along if it is top in this share of the stretches, or in this much more than its own turns.
_STEADY_COVER, _BEYOND_ITS_TURNS, _LONG_TURNS = 0.8, 0.2, 0.4
# Where one who is ahead this often could hide in the intervals, the lead is not shown to be shared.
_CLEARLY_IN_FRONT = 0.85
_ALWAYS_IN_FRONT = 0.9
_LIKELY = 0.1
_SMALLEST_HERD = 3


@dataclass(frozen=True, eq=False)
class Judgement:
    """Individuals are places in the tracks."""

    kind: Kind
    leaders: tuple[int, ...] = ()
    firm: bool = False
    line: str | None = None
    """The one on which it rests."""
    rival: int | None = None
    herds: list[Standings] = field(default_factory=list)
    """The one whose verdict this is comes first."""
    together: Together = "yes"


@dataclass(frozen=True, eq=False)
class Weighed:
    together: Together
    herds: list[Ints]
    """Those that travel together, or seem to."""
    standings: list[Standings]


def weigh_movement(movement: Movement) -> Weighed:
    """On the lines that need no factions, and so no window or threshold."""
    together, herds = travel_together(movement)
    return Weighed(together, herds, _standings(movement, herds, by_factions=False))


def _standings(movement: Movement, herds: list[Ints], *, by_factions: bool) -> list[Standings]:
    standings: list[Standings] = [{} for _ in herds]
    suitable = [name for name, line in LINES.items() if herds and line.suits(movement)]
    tries = len(suitable) * sum(map(len, herds))

    def weigh(name: str) -> None:
        readings = LINES[name].measure(movement)
        for herd, found in zip(herds, standings, strict=True):
            if standing := find_standing(LINES[name], readings, herd, len(movement.steps), tries):
                found[name] = replace(standing, reading=replace(standing.reading, direct=None))

    names = [name for name in suitable if LINES[name].needs_factions == by_factions]
    in_phases(weigh, names, [5 if LINES[name].shows_steering else 1 for name in names])
    return standings


def judge(movement: Movement, weighed: Weighed) -> Judgement:
    together, herds = weighed.together, weighed.herds
    if not herds:
        return Judgement("unclear" if together == "unknown" else "none", firm=together != "unknown", together=together)
    every = map(ChainMap, weighed.standings, _standings(movement, herds, by_factions=True))
    standings = [_without_turn_takers({name: found[name] for name in LINES if name in found}) for found in every]
    judged = list(map(_of_herd, standings))
    # One herd without a leader does not speak for another of like size that has one.
    fewest = max(_SMALLEST_HERD, len(herds[0]) / 2)
    is_led = [one.kind in ("steers", "goes_first") for one in judged]
    first = next((at for at, herd in enumerate(herds) if is_led[at] and (not at or len(herd) >= fewest)), 0)
    main, others = judged.pop(first), judged
    standings.insert(0, standings.pop(first))
    if together == "unknown" or main.kind == "unclear":
        likeliest = main.leaders if main.leaders and keep_with(movement, herds[0], main.leaders[0]) else ()
        return Judgement(
            "unclear", likeliest, line=main.line if likeliest else None, herds=standings, together=together
        )
    # Another herd's leaders are named only under a verdict that is true of them too.
    alike = {"steers": ("steers",), "goes_first": ("steers", "goes_first")}.get(main.kind, ())
    leaders = (*main.leaders, *(one for other in others if other.kind in alike for one in other.leaders))
    return replace(main, leaders=leaders, herds=standings)


def is_shown(name: str, standing: Standing) -> bool:
    """Spells of being ahead can be luck, unless they keep falling to the same few. Spells of steering cannot."""
    return bool(standing.leaders) and (standing.leaders_p <= LEVEL or LINES[name].shows_steering)


def _without_turn_takers(standings: Standings) -> Standings:
    """Where the lead goes round, one who is often near the top does not lead all along."""
    rounds = {name: one for name, one in standings.items() if one.turns and is_shown(name, one)}
    # Where they tell of the same round, the factions know its members better than a few turns do.
    turning, retraced = rounds.get("turns_first"), rounds.get("retraced")
    if turning and retraced and set(turning.leaders) & set(retraced.leaders):
        standings = standings | {"turns_first": replace(rounds.pop("turns_first"), leaders=(), turns=())}
    if not rounds:
        return standings
    first = next(iter(rounds.values()))
    turns = dict(zip(first.leaders, first.turns, strict=True))

    def is_steady(name: str, one: Standing) -> bool:
        if not one.leaders or one.turns or set(one.leaders) >= set(turns):
            return True
        # The next in line behind each leader is often near the top too, but it does not steer.
        own = sum(turns.get(leader, not LINES[name].shows_steering) for leader in one.leaders)
        return one.cover >= min(_STEADY_COVER, max(own, _LONG_TURNS) + _BEYOND_ITS_TURNS)

    return {name: one if is_steady(name, one) else replace(one, leaders=()) for name, one in standings.items()}


def _of_herd(standings: Standings) -> Judgement:
    shown = {name: one for name, one in standings.items() if is_shown(name, one)}
    if not shown:
        return _without_a_leader(standings)
    steering = [name for name in shown if LINES[name].shows_steering]
    name = max(steering, key=lambda name: shown[name].strength) if steering else next(iter(shown))
    if name == "sets_off_first":
        # One may open every journey, and then hand the lead on.
        openers = set(shown[name].leaders)
        name = next((other for other, one in shown.items() if one.turns and openers < set(one.leaders)), name)
    peers = {other: one for other, one in shown.items() if LINES[other].shows_steering == bool(steering)}
    if not _is_sure(shown[name]) and shown[name].rival is None:
        # A second line for the same leaders must not make the verdict less sure than it is without it.
        alike = (other for other, one in peers.items() if one.leaders == shown[name].leaders and _is_sure(one))
        name = next(alike, name)
    best = shown[name]
    is_disputed = any(one.leaders[0] not in best.leaders for one in peers.values())
    firm = _is_sure(best) and not is_disputed
    return Judgement("steers" if steering else "goes_first", best.leaders, firm, name, best.rival)


def _is_sure(standing: Standing) -> bool:
    return bool(standing.leaders_p <= FIRM_LEVEL and standing.stretches >= FIRM_STRETCHES and standing.rival is None)


def _without_a_leader(standings: Standings) -> Judgement:
    """Shared, if a clear leader would have shown. Otherwise unclear, with any who is likely."""
    front, likely = standings.get("in_front"), []
    for name, one in standings.items():
        if one.turns and one.cover >= _STEADY_COVER:
            return Judgement("unclear", one.leaders, line=name)
        top = int(np.nanargmax(one.estimate.value))
        value, p = one.estimate.value[top], one.estimate.p_above(one.null)[top] * len(one.herd)
        is_large = value - one.null >= LINES[name].least and not LINES[name].shows_steering
        if (is_large and p <= _LIKELY) or (one is front and value >= _ALWAYS_IN_FRONT):
            # Being in front takes the fewest fixes to see, so another line has to be sure to outweigh it.
            likely.append((p > LEVEL / len(LINES), one is not front, p, name, int(one.herd[top])))
    is_any_sure = not all(is_unsure for is_unsure, *_ in likely)
    if front and not is_any_sure and np.nanmax(front.estimate.interval()[1]) < _CLEARLY_IN_FRONT:
        return Judgement("shared", firm=bool(np.nanmedian(front.estimate.stretches) >= FIRM_STRETCHES))
    if likely:
        *_, name, top = min(likely)
        return Judgement("unclear", (top,), line=name)
    return Judgement("unclear")
