"""Compiling the fast code before anyone waits for it. Run: python -m leaderdyn.jobs.warming"""

from leaderdyn.analysis import analyze
from leaderdyn.pipeline.evidence import weigh_evidence
from leaderdyn.simulate.groups import simulate_group


def warm_up() -> None:
    """What is compiled already is only loaded."""
    result = analyze(simulate_group(individuals=6, events=2).tracks, threads=1, test_repeats=1, chance_draws=19)
    weigh_evidence(result, threads=1)


if __name__ == "__main__":
    warm_up()
