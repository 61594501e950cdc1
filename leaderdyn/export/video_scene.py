"""The pictures of a video: trails, factions, leaders, a clock and a scale bar."""

import numpy as np
from matplotlib import font_manager
from numpy.typing import NDArray
from PIL import Image, ImageColor, ImageDraw, ImageFont

from leaderdyn.core.wording import listing, printable, shortened
from leaderdyn.export.video_camera import framing
from leaderdyn.export.video_options import FRAME_RATE
from leaderdyn.export.video_plan import Plan, speed_text
from leaderdyn.figures.frames import NOT_ANALYSED, leaders_at, upward
from leaderdyn.figures.style import ACCENT, FAINT, INK, MUTED, PAPER, RULE, colour
from leaderdyn.result import Analysis

WIDTH, HEIGHT = 1280, 720
# Pillow draws hard edges, so each picture is drawn this many times too large and then shrunk.
_FINE = 2
_BAND = 56 * _FINE
_SIZE = (WIDTH * _FINE, HEIGHT * _FINE)
_TRAIL_POINTS = 24
_MOST_LABELS = 30


class Scene:
    def __init__(self, result: Analysis, plan: Plan, *, follows: bool) -> None:
        self._tracks, self._plan, clock = result.tracks, plan, result.tracks.clock
        self._names = shortened(list(map(printable, result.tracks.ids)), 24)
        self._moments = plan.moments
        self._steps = self._moments.astype(int)
        self._leaders = leaders_at(result, self._steps)[..., 0]
        sessions = clock.session_of(self._steps)
        self._bounds = np.array(clock.sessions)[sessions] - (0, 1)
        # A trail is a window long, or half a second of the video if that is more.
        self._trail = max(result.summary["window_steps"], len(plan.steps) / plan.frames * FRAME_RATE / 2)
        ends = np.array([self._trails(frame, 5)[:, -2:].reshape(-1, 2) for frame in range(plan.frames)])
        ends = np.zeros_like(ends) if np.isnan(ends).all() else ends
        ground = _SIZE[1] - 2 * _BAND
        self._centres, heights = framing(ends, sessions, _SIZE[0] / ground, follows=follows)
        self._scales = ground / heights
        font = font_manager.findfont("DejaVu Sans")
        self._small, self._large = (ImageFont.truetype(font, size * _FINE) for size in (14, 20))

    def picture(self, frame: int) -> Image.Image:
        image = Image.new("RGB", _SIZE, PAPER)
        pen = ImageDraw.Draw(image)
        trails = (self._trails(frame, _TRAIL_POINTS) - self._centres[frame]) * self._scales[frame]
        trails = np.clip(trails * (1, -upward(self._tracks)) + np.divide(_SIZE, 2), -1e5, 1e5)
        leaders = self._leaders[frame]
        leads = leaders == np.arange(len(leaders))
        colours = [colour(leader) if leader >= 0 else FAINT for leader in leaders]
        for trail, shade in zip(trails, colours, strict=True):
            pale = tuple((part + 255) // 2 for part in ImageColor.getrgb(shade))
            for piece in np.ma.clump_unmasked(np.ma.masked_invalid(trail[:, 0])):
                pen.line(trail[piece].ravel().tolist(), pale, 2 * _FINE)
        for who in np.argsort(leads, kind="stable"):
            if not np.isnan(trails[who, -1, 0]):
                self._individual(pen, trails[who, -1], self._names[who], colours[who], leads=leads[who])
        self._captions(pen, frame, [self._names[who] for who in np.flatnonzero(leads)])
        return image.reduce(_FINE)

    def _trails(self, frame: int, points: int) -> NDArray[np.float64]:
        """(individuals, points, 2), ending at the frame's moment and never reaching into another session."""
        moments = np.clip(self._moments[frame] - np.linspace(self._trail, 0, points), *self._bounds[frame])
        before, after = (self._tracks.positions[:, edge(moments).astype(int), :2] for edge in (np.floor, np.ceil))
        between = before + (after - before) * (moments % 1)[:, None]
        return np.where(np.isnan(between), before, between)

    def _individual(
        self, pen: ImageDraw.ImageDraw, at: NDArray[np.float64], name: str, shade: str, *, leads: bool
    ) -> None:
        """A leader is a larger disc with a dark ring, so that it can be told without colour."""
        radius = (10 if leads else 6) * _FINE
        pen.ellipse([*(at - radius), *(at + radius)], shade, INK if leads else PAPER, (3 if leads else 1) * _FINE)
        if leads or len(self._tracks.ids) <= _MOST_LABELS:
            font, ink = (self._large, INK) if leads else (self._small, MUTED)
            pen.text((at[0] + radius + 3 * _FINE, at[1]), name, ink, font, "lm", stroke_width=_FINE, stroke_fill=PAPER)

    def _captions(self, pen: ImageDraw.ImageDraw, frame: int, leaders: list[str]) -> None:
        clock, (right, bottom), edge = self._tracks.clock, _SIZE, 24 * _FINE
        if leaders:
            verdict = f"{listing(leaders, most=3)} lead{'s' * (len(leaders) == 1)}"
        else:
            verdict = "Not analysed" if self._leaders[frame, 0] == NOT_ANALYSED else "Nobody leads"
        pen.text((edge, _BAND / 2), clock.label(self._steps[frame]), INK, self._large, "lm")
        pen.text((right - edge, _BAND / 2), verdict, INK, self._large, "rm")
        pen.text((right - edge, bottom - _BAND / 2), speed_text(self._plan.speed, clock), MUTED, self._small, "rm")
        length = _round_below(right / 6 / self._scales[frame])
        end = edge + length * self._scales[frame]
        pen.line([edge, bottom - _BAND / 2, end, bottom - _BAND / 2], INK, 2 * _FINE)
        scale = f"{length:,.10g} {printable(self._tracks.unit or 'units')}"
        pen.text((end + 8 * _FINE, bottom - _BAND / 2), scale, INK, self._small, "lm")
        pen.rectangle([0, bottom - 4 * _FINE, right, bottom], RULE)
        pen.rectangle([0, bottom - 4 * _FINE, right * (frame + 1) / self._plan.frames, bottom], ACCENT)


def _round_below(length: float) -> float:
    power = 10 ** np.floor(np.log10(length))
    return float(max(digit for digit in (1, 2, 5) if digit * power <= length * (1 + 1e-9)) * power)
