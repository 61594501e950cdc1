"""From tracks to a result, in the order of the paper."""

from typing import Any

from leaderdyn.core.errors import InputError
from leaderdyn.core.progress import Progress, report, reporting, silent
from leaderdyn.core.threads import using_threads
from leaderdyn.following.planning import affordable_windows
from leaderdyn.leadership.events import find_events
from leaderdyn.leadership.states import infer_diagram
from leaderdyn.pipeline.assembly import Outcomes, assemble
from leaderdyn.pipeline.selection import selected_individuals, selected_steps
from leaderdyn.pipeline.stages import count_shares, find_groups, find_leadership, run_order_tests, tabulate_timeline
from leaderdyn.pipeline.verdict import find_company, find_verdict
from leaderdyn.result import Analysis
from leaderdyn.settings import Settings
from leaderdyn.tracks.model import Tracks


def analyze(tracks: Tracks, *, progress: Progress = silent, threads: int | None = None, **settings: Any) -> Analysis:
    """Find who leads, how the lead changes hands, and who follows whom.

    The keywords are the settings, such as `window=60` or `window="30s"`. The result does not depend on `threads`.
    """
    if not isinstance(tracks, Tracks):
        raise InputError("analyze() takes Tracks. Make them with leaderdyn.read() or Tracks.from_array().")
    with reporting(progress), using_threads(threads):
        result = run_analysis(tracks, Settings.of(**settings))
        report(1, "Done")
    return result


def run_analysis(group: Tracks, settings: Settings) -> Analysis:
    tracks = selected_individuals(group, settings)

    # The following network, its factions, and the events in which much of the group follows.
    candidates, chosen = affordable_windows(tracks, settings), selected_steps(tracks, settings)
    leadership = find_leadership(tracks, candidates, chosen, settings)
    timeline = tabulate_timeline(tracks, leadership, settings)
    events = find_events(leadership.factions, tracks.clock, leadership.windows.length, settings.min_density)
    shares = count_shares(tracks, leadership, events.counted_steps(leadership.factions, tracks, settings.scope))

    # Beyond the paper: who is with whom, and one verdict from all the lines of evidence.
    has_verdict = settings.method == "screened"
    company = find_company(tracks, settings) if has_verdict or settings.together or settings.apart else None
    weighing = find_verdict(tracks, company, leadership, chosen, settings) if company and has_verdict else None

    # Leadership dynamics: the frequent sets of leaders, and how one gives way to the next.
    diagram = infer_diagram(shares.series, settings.min_support)
    tests = run_order_tests(shares.series, diagram, settings)

    # Followership dynamics: who stays with whom.
    groups = find_groups(shares.co_faction, tracks.ids, settings)

    found = Outcomes(chosen, leadership, timeline, events, shares, company, weighing, diagram, tests, groups)
    return assemble(tracks, settings, found)
