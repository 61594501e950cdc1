"""Compiling the fast code while the user is still choosing a file."""

import subprocess
import sys

_SCRIPT = "import leaderdyn as l; l.analyze(l.simulate_group(individuals=6, events=2).tracks, threads=1)"


def warm_up() -> None:
    """In a process of its own, which ends by itself."""
    subprocess.Popen([sys.executable, "-P", "-c", _SCRIPT], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
