"""What a user is shown of their files, whether or not they could be read."""

from dataclasses import dataclass, field


@dataclass
class Preview:
    """Filled in as reading goes, so that it holds what was known by the time of any refusal."""

    format: str = ""
    """As a user would name it, such as `Movebank export`."""
    is_tracker: bool = False
    """Whether that is a video tracker's, whose folders hold other files too."""
    header: list[str] = field(default_factory=list)
    """Of the first table. Empty for a format that is no table."""
    rows: list[list[str]] = field(default_factory=list)
    """Its first few rows."""
    found: dict[str, str] = field(default_factory=dict)
    """What was taken for an option, by the option's name: `{"id_column": "animal", "frame_rate": "28"}`."""
    offers: dict[str, list[str]] = field(default_factory=dict)
    """The values that an option can take in these files: sheets, variables, body parts, individuals."""
