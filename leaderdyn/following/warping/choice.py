"""The vector kernel leans on numba's and llvmlite's internals. If those have changed, the plain one stands in."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numba.core.errors import NumbaError

from leaderdyn.core.compiling import log
from leaderdyn.following.positions import kernel_inputs
from leaderdyn.following.warping import plain
from leaderdyn.tracks.model import Tracks


@cache
def working_kernel() -> Callable[..., None]:
    try:
        from leaderdyn.following.warping.kernel import warp

        trial = Tracks.from_array(np.zeros((2, 2, 2)))
        warp(*kernel_inputs(trial, None), np.array([[0, 1, 0, 0, 0, 0]]), 1, 2, 1, 1, np.empty((1, 1)))
    except (ImportError, AttributeError, TypeError, RuntimeError, NumbaError) as error:
        log.warning(
            "The fast kernel does not work with this numba (%s), so a slower one with the same results is used. "
            "To mend that, install the versions in leaderdyn's requirements.txt.",
            type(error).__name__,
        )
        return plain.warp
    return warp
