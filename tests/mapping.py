"""Windows can delete no file that is mapped. This shows on any system whether one still is."""

import gc
import weakref
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np


@contextmanager
def watching_maps():
    """Gives a function that lists the files still mapped. An idle process collects no garbage, so neither does this."""
    load, maps = np.load, []

    def watched(*arguments, **options):
        if isinstance(loaded := load(*arguments, **options), np.memmap):
            maps.append((loaded.filename, weakref.ref(loaded.base)))
        return loaded

    def still_mapped():
        assert maps, "nothing was ever mapped"
        return [name for name, alive in maps if alive() is not None]

    gc.disable()
    try:
        with patch.object(np, "load", watched):
            yield still_mapped
    finally:
        gc.enable()
