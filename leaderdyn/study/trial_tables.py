"""Tables over trials that were each analysed on their own."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from statistics import median_high

import pandas as pd

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import listing
from leaderdyn.followership.supports import top_leaders
from leaderdyn.following.planning import suggested_window
from leaderdyn.result import Analysis
from leaderdyn.study.attributes import attribute_tests_over_trials
from leaderdyn.tracks.model import Tracks

MOST_TRIALS = 100


def trial_names(names: Sequence[str]) -> list[str]:
    """Without the ending of a file's name. Those that are alike are numbered."""
    if not 2 <= len(names) <= MOST_TRIALS:
        raise InputError(f"A table over trials takes 2 to {MOST_TRIALS}, and there are {len(names):,}. Choose others.")
    paths = [Path(name.replace("/", "-").removesuffix(".gz")) for name in names]
    stems = [path.stem if path.suffix[1:2].isalpha() and path.suffix[1:].isalnum() else path.name for path in paths]
    times = Counter(stem.casefold() for stem in stems)
    return [f"{stem} ({at})" if times[stem.casefold()] > 1 else stem for at, stem in enumerate(stems, 1)]


def common_window(trials: Iterable[Tracks]) -> int:
    """The median of the windows that suit each."""
    return median_high(map(suggested_window, trials))


def trial_tables(results: Mapping[str, Analysis]) -> dict[str, pd.DataFrame]:
    """`individuals` has a row for each trial and individual, and `trials` one for each trial."""
    return {
        "individuals": pd.concat([_individuals(*trial) for trial in results.items()], ignore_index=True),
        "trials": trial_summaries(results),
        "attribute_tests": attribute_tests_over_trials(results),
    }


def trial_summaries(results: Mapping[str, Analysis]) -> pd.DataFrame:
    return pd.DataFrame([_summary(*trial) for trial in results.items()])


def trial_cautions(results: Mapping[str, Analysis]) -> list[str]:
    """What makes the trials hard to set side by side, and each one's own cautions."""
    cautions = []
    windows = {(one.summary["window_steps"], one.summary["step_seconds"]) for one in results.values()}
    if len(windows) > 1:
        cautions.append("The trials' windows differ. For shares that compare, give all the same window and step.")
    bare = [name for name, result in results.items() if not result.tracks.attributes]
    if 0 < len(bare) < len(results):
        cautions.append(f"There are no attributes for {listing(bare)}, so the tests leave that out.")
    warned: dict[str, list[str]] = {}
    for name, result in results.items():
        for warning in result.summary["warnings"]:
            warned.setdefault(warning, []).append(name)
    return [*cautions, *(f"{listing(names, most=3)}: {warning}" for warning, names in warned.items())]


def top_shares(result: Analysis) -> pd.Series:
    """Those who lead most, as the trial's own answer names them."""
    return top_leaders(result.individuals.set_index("id")["leading_share"])


def _individuals(trial: str, result: Analysis) -> pd.DataFrame:
    table = result.individuals.copy()
    table.insert(0, "trial", trial)
    for name, values in result.tracks.attributes.items():
        table[f"{name} in the table" if name in table else name] = values
    return table


def _summary(trial: str, result: Analysis) -> dict[str, object]:
    top = top_shares(result)
    return {
        "trial": trial,
        "individuals": len(result.individuals),
        "steps": result.tracks.steps,
        "window_steps": result.summary["window_steps"],
        "share_with_leader": result.summary["share_with_leader"],
        "top_leader": listing(list(top.index), most=len(top)),
        "top_share": top.max() if len(top) else 0.0,
        "states": len(result.states),
        "warnings": " ".join(result.summary["warnings"]),
    }
