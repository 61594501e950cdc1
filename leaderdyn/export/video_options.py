"""What a user can choose about a video."""

from typing import Literal

from pydantic import Field

from leaderdyn.core.options import Options

FRAME_RATE = 30
USUAL_SECONDS = 20
LONGEST_SECONDS = 300


class Clip(Options):
    """The stretch that a video shows, and how."""

    video_from: int | None = Field(
        None, ge=0, title="From step", description="The video's first step, counted from 0. Default: the first."
    )
    video_to: int | None = Field(
        None, ge=1, title="Up to step", description="The video ends before this step. Default: at the end."
    )
    video_speed: float | None = Field(
        None,
        ge=1e-6,
        le=1e9,
        title="Speed",
        description="Times real time, or steps a second if the tracks count frames. "
        f"Default: a speed that takes about {USUAL_SECONDS} s.",
    )
    video_camera: Literal["follow", "fixed"] = Field(
        "follow", title="Camera", description="Follow the group, or stay fixed on all the ground that it covers."
    )
