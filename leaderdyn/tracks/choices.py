"""What a user can say about how a table is read."""

from typing import Literal

from pydantic import Field

from leaderdyn.options import Options, flag

TimeUnit = Literal[
    "frames", "microseconds", "milliseconds", "centiseconds", "seconds", "minutes", "hours", "days", "excel"
]


class ReadOptions(Options):
    """How to read a table of fixes. `None` means that it is found out from the data."""

    id_column: str | None = Field(None, title="Id column", description="The column that names the individual.")
    time_column: str | None = Field(
        None, title="Time column", description="The column of timestamps, seconds or frame numbers."
    )
    date_column: str | None = Field(
        None,
        title="Date column",
        description="The column of dates, if they stand apart from the time of day.",
    )
    x_column: str | None = Field(None, title="X column", description="The column of x, easting or longitude.")
    y_column: str | None = Field(None, title="Y column", description="The column of y, northing or latitude.")
    z_column: str | None = Field(
        None, title="Z column", description='The column of height or depth, or "none" to leave it out.'
    )
    coordinates: Literal["degrees", "planar"] | None = Field(
        None,
        title="Coordinates",
        description="Degrees of longitude and latitude, or planar units such as metres or pixels.",
    )
    time_unit: TimeUnit | None = Field(
        None,
        title="Time unit",
        description="What plain numbers in the time column count; excel is serial days.",
    )
    frame_rate: float | None = Field(
        None, ge=1e-6, le=1e6, title="Frame rate", description="Frames a second, if times are frame numbers."
    )
    day_first: bool | None = Field(
        None, title="Day first", description="Whether 03/04/2012 is 3 April (yes) or 4 March (no)."
    )
    decimal_mark: Literal["point", "comma"] | None = Field(
        None,
        title="Decimal mark",
        description="Whether one and a half is written 1.5 (point) or 1,5 (comma).",
    )
    encoding: str | None = Field(
        None, title="Text encoding", description="The file's encoding, such as cp1250, if names look garbled."
    )
    max_gap: int = Field(
        3,
        ge=0,
        le=10**6,
        title="Longest gap to fill",
        description="Up to this many missing steps in a row are filled along a straight line.",
    )
    session_break: int = Field(
        20,
        ge=1,
        le=10**9,
        title="Session break",
        description="A new session starts when nobody is recorded for more than this many steps.",
    )


def setting(name: str) -> str:
    """A choice as a message names it, for both the page and the command line: `Id column (--id-column)`."""
    return f"{ReadOptions.model_fields[name].title} ({flag(name)})"
