"""Which moments a video shows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import duration
from leaderdyn.export.video_options import FRAME_RATE, LONGEST_SECONDS, USUAL_SECONDS, Clip
from leaderdyn.pipeline.selection import selected_steps
from leaderdyn.result import Analysis, settings_of
from leaderdyn.tracks.clock import Clock


@dataclass(frozen=True, eq=False)
class Plan:
    clock: Clock
    steps: NDArray[np.int64]
    """Those of the stretch that the analysis covers. Breaks hold no steps, and so take no time."""
    speed: float

    @property
    def frames(self) -> int:
        return max(2, round(self.seconds * FRAME_RATE))

    @property
    def seconds(self) -> float:
        return len(self.steps) * (self.clock.step_seconds or 1) / self.speed

    @property
    def moments(self) -> NDArray[np.float64]:
        """The step of each frame, with the share of the way to the next."""
        along = np.arange(self.frames) * len(self.steps) / self.frames
        return self.steps[along.astype(int)] + along % 1

    def __str__(self) -> str:
        return (
            f"From {self.clock.label(self.steps[0])} to {self.clock.label(self.steps[-1])}, "
            f"at {speed_text(self.speed, self.clock)}. It lasts {duration(self.frames / FRAME_RATE)}."
        )


def plan_video(result: Analysis, clip: Clip) -> Plan:
    tracks, clock = result.tracks, result.tracks.clock
    steps = covered_steps(result)
    inside = steps[(steps >= (clip.video_from or 0)) & (steps < (clip.video_to or tracks.steps))]
    if len(inside) < 2:
        raise InputError(
            f"This stretch holds under two of the steps that were analysed, which run from {steps[0]:,} "
            f"to {steps[-1] + 1:,}. Choose a longer one (--video-from, --video-to)."
        )
    if not tracks.observed[:, inside].any():
        raise InputError("Nobody is tracked in this stretch. Choose another (--video-from, --video-to).")
    length = len(inside) * (clock.step_seconds or 1)
    usual = min(round_speeds(clock, len(inside)), key=lambda speed: abs(np.log(length / speed / USUAL_SECONDS)))
    plan = Plan(clock, inside, clip.video_speed or usual)
    if plan.seconds > LONGEST_SECONDS:
        least = next(speed for speed in round_speeds(clock, len(inside)) if length / speed <= LONGEST_SECONDS)
        raise InputError(
            f"The video would last {duration(plan.seconds)}, and the limit is {duration(LONGEST_SECONDS)}. "
            f"Choose a shorter stretch, or a Speed (--video-speed) such as {least:g}."
        )
    return plan


def covered_steps(result: Analysis) -> NDArray[np.int64]:
    """The steps for which the result says who leads."""
    return np.flatnonzero(selected_steps(result.tracks, settings_of(result)))


def round_speeds(clock: Clock, steps: int) -> list[float]:
    """Speeds to choose among: from about two steps a second, up to all the steps in a few seconds."""
    step = clock.step_seconds or 1
    speeds = [float(f"{digit}e{power}") for power in range(-6, 9) for digit in (1, 2, 5)]
    return [speed for speed in speeds if step <= speed <= max(5, steps / 2) * step] or [step]


def speed_text(speed: float, clock: Clock) -> str:
    number = f"{speed:,.0f}" if speed >= 1000 else f"{speed:.3g}"
    if clock.step_seconds is None:
        return f"{number} step{'s' * (speed != 1)} a second"
    return "real time" if speed == 1 else f"{number}× real time"
