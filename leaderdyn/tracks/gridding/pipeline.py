"""Everything that happens to fixes on their way to Tracks, in order."""

from leaderdyn.progress import Progress
from leaderdyn.tracks.choices import ReadOptions
from leaderdyn.tracks.fixes import Fixes
from leaderdyn.tracks.gridding.cleaning import clean
from leaderdyn.tracks.gridding.grid import onto_grid
from leaderdyn.tracks.gridding.projection import project
from leaderdyn.tracks.model import Tracks
from leaderdyn.tracks.preview import Preview


def to_tracks(fixes: Fixes, options: ReadOptions, preview: Preview, progress: Progress) -> Tracks:
    """Tracks from the fixes of any reader."""
    progress(0, "Checking the fixes")
    preview.offers["individuals"] = [name for name in fixes.ids if name]
    fixes = project(clean(fixes))
    progress(0.5, "Putting the fixes on one time grid")
    return onto_grid(fixes, options)
