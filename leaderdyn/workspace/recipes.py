"""Choices as they go into an entry's record, and so into its id."""

from typing import Any

from leaderdyn.core.options import Options

# The first release wrote these out in full. Never add to them.
_ALWAYS_WRITTEN = {
    "Settings": "window method scope from_step to_step sessions among shift band min_score min_support min_density "
    "min_co_faction min_lead_follow min_cluster_contrast weights centred move_alike min_likeness beat_chance "
    "chance_level steady_leaders min_gain robust_clusters network max_angle max_distance test_repeats alpha "
    "chance_draws min_pull seed",
    "Simulation": "model dynamics individuals events noise missing seed neighbours chance script",
    "Clip": "video_from video_to video_speed video_camera",
}


def recorded(options: Options) -> dict[str, Any]:
    """A later choice is left out at its default, so that adding one changes no id."""
    always = _ALWAYS_WRITTEN.get(type(options).__name__, "").split()
    changed = options.model_dump(mode="json", exclude_defaults=True)
    return {name: value for name, value in options.model_dump(mode="json").items() if name in (*always, *changed)}
