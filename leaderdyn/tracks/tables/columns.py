"""Which column holds what, going by the header."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from leaderdyn.core.errors import InputError
from leaderdyn.core.wording import listing
from leaderdyn.tracks.choices import ReadOptions, TimeUnit, setting
from leaderdyn.tracks.tables.table import Table

_TIME_UNITS: dict[TimeUnit, str] = {
    "frames": "frames?",
    "microseconds": "us|μs|usecs?|microsec(ond)?s?",
    "milliseconds": "ms|msecs?|millis|millisec(ond)?s?",
    "centiseconds": "cs|centisec(ond)?s?",
    "seconds": "s|secs?|seconds?",
    "minutes": "mins?|minutes?",
    "hours": "h|hrs?|hours?",
    "days": "days?",
}
_LENGTH_UNITS = {
    "m": "m|metres?|meters?",
    "km": "km",
    "cm": "cm",
    "mm": "mm",
    "px": "px|pixels?",
    "degrees": "deg|degrees?|dd|wgs84",
}
_QUALIFIER = "|".join([*_TIME_UNITS.values(), *_LENGTH_UNITS.values(), "utc|gmt|local"])
_ANIMAL = "(animal|individual|indiv|ind|subject|agent|bird|fish|pigeon|baboon|goat|sheep|cow|ant|bat|dog)"
_FRAME = "frames?(id|idx|index|no|nr|num|number)?|(time)?step|tick"
_PLACE = "(pos|position|coord|coordinate|loc|location|centroid|center|centre|utm|gps)?"

# For each role, patterns of names from the surest to the least sure. The animal comes before its tag.
_NAMES = {
    "id": (
        "individuallocalidentifier",
        f"{_ANIMAL}(id|identifier)|id{_ANIMAL}",
        f"{_ANIMAL}(name|no|nr|number|code)?|trackfixed",
        "id|identity|identifier",
        "name",
        "(track|trajectory|object|particle)(id|name)?",
        "taglocalidentifier|(tag|collar|device|logger)(id|name|no|nr|number|serial)?",
    ),
    "time": (
        "timestamp",
        "(gps|utc|gmt|fix)?date(and)?time",
        "times?|timestamps",
        "(gps|utc|gmt|fix|local|acquisition|elapsed|unix|epoch|posix)(time|timestamp)|timeofday|zeit|uhrzeit|heure",
        "t|seconds?|secs?|epoch|hora",
        _FRAME,
    ),
    "frame": (_FRAME,),
    "date": ("date", "(gps|utc|gmt|fix|local)date|datum|fecha", "day"),
    "longitude": ("(location|gps|decimal|position)?(lon|long|lng|longitude)",),
    "latitude": ("(location|gps|decimal|position)?(lat|latitude)",),
    "x": ("x", f"{_PLACE}x{_PLACE}", "(utm)?(easting|east)|utme"),
    "y": ("y", f"{_PLACE}y{_PLACE}", "(utm)?(northing|north)|utmn"),
    "z": ("z", f"{_PLACE}z{_PLACE}"),
    "visible": ("visible",),
    "outlier": ("manuallymarkedoutlier", "ignore"),
    "algorithm_outlier": ("algorithmmarkedoutlier",),
    "import_outlier": ("importmarkedoutlier",),
    "valid": ("manuallymarkedvalid",),
    "sensor": ("sensortype", "sensortypeid"),
    "zone": ("utmzone|zoneutm", "zone|epsg"),
    # Movebank's event-id numbers the rows.
    "session": ("(trial|session|replicate|experiment)(id|no|nr|number|name)?", "(event|run|bout)(no|nr|number)?"),
}
_MARKS = ("visible", "outlier", "algorithm_outlier", "import_outlier", "valid", "sensor", "zone")


@dataclass(frozen=True)
class Roles:
    """Positions in the header."""

    id: int | None
    time: int
    date: int | None
    coordinates: tuple[int, ...]
    session: int | None
    marks: dict[str, int]
    """The columns that say more about a fix, by role."""
    degrees: bool | None
    """None if neither the header nor the user says."""
    unit: str | None
    context: int | None = None

    @property
    def used(self) -> list[int]:
        roles = (self.id, self.time, self.date, *self.coordinates, self.session, self.context, *self.marks.values())
        return sorted({index for index in roles if index is not None})


def find_roles(table: Table, options: ReadOptions) -> Roles:
    """The columns that the user chose, and for the other roles those whose names fit best."""
    chosen = {role: _position(table, role, name) for role, name in _chosen(options).items()}
    if len(set(chosen.values())) < len(chosen):
        raise InputError(f"{table.name}: one column was chosen for two roles. Choose a different one for each.")

    def find(role: str, chosen_as: str = "") -> int | None:
        index = chosen.get(chosen_as or role)
        return _best(table, role, chosen_as or role, set(chosen.values())) if index is None else index

    counts_frames = "time" not in chosen and (options.frame_rate or options.time_unit == "frames")
    frame = find("frame", "time") if counts_frames else None
    time, date = find("time") if frame is None else frame, find("date")
    if time is None:
        time, date = date, None
    if time is None:
        raise missing_column(table, "time", "time")

    pairs = [("longitude", "latitude"), ("x", "y")][:: -1 if options.coordinates == "planar" else 1]
    if any(_rank(table.header[chosen[axis]], axis) is not None for axis in "xy" if axis in chosen):
        pairs = [("x", "y")]
    found = [(find(first, "x"), find(second, "y")) for first, second in pairs]
    x, y = min(found, key=lambda pair: pair.count(None))
    if x is None or y is None:
        raise missing_column(table, *(("x or longitude", "x") if x is None else ("y or latitude", "y")))
    degrees = _in_degrees(table, x, y, options)
    z = chosen.get("z") if degrees or options.z_column else find("z")
    coordinates = (x, y) if z is None else (x, y, z)
    unit = _shared_unit(table, coordinates[2:] if degrees else coordinates, degrees)
    marks = {role: index for role in _MARKS if (index := find(role)) is not None and not (degrees and role == "zone")}
    session = chosen.get("session") if options.session_column else _best(table, "session", "", set(chosen.values()))
    context = _position(table, "context", options.context_column) if options.context_column else None
    return Roles(find("id"), time, date, coordinates, session, marks, degrees, unit, context)


def count_roles(header: Sequence[str], options: ReadOptions) -> int:
    """How many roles these names could fill, which tells a header from a title or a row of data."""
    keys = {_key(name) for name in header}
    named = sum(_key(name) in keys for name in _chosen(options).values())
    return named + len(set().union(*map(_ranks, header)))


def names_an_id(name: str) -> bool:
    return "id" in _ranks(name)


def surely_names_sessions(name: str) -> bool:
    return _rank(name, "session") == 0


def is_movebank_time(header: Sequence[str], time: int) -> bool:
    """Whether this is the `timestamp` of a Movebank export, which is always in UTC."""
    keys = {_key(name) for name in header}
    return _key(header[time]) == "timestamp" and {"locationlong", "individuallocalidentifier"} <= keys


def missing_column(table: Table, what: str, role: str) -> InputError:
    if sum(bool(re.fullmatch(r"[-+]?[\d.,]+", name)) for name in table.header) >= 2:
        return InputError(f"{table.name} has no header. Add a first row of names, such as id, time, x, y.")
    return InputError(
        f"{table.name} has no {what} column that could be recognised. Its columns are {_names(table)}. "
        f"Name the right one under {setting(role + '_column')}, or add it to the table."
    )


def time_unit_in(name: str) -> TimeUnit | None:
    """The unit that a name such as `time (ms)`, `t_sec` or `frame` gives."""
    stem, qualifier = _parts(name)
    if re.fullmatch(_FRAME, stem):
        return "frames"
    return next((unit for unit, words in _TIME_UNITS.items() if re.fullmatch(words, qualifier or stem)), None)


def _chosen(options: ReadOptions) -> dict[str, str]:
    names = {role: getattr(options, f"{role}_column") for role in ("id", "time", "date", "session", "x", "y", "z")}
    return {
        role: name for role, name in names.items() if name and not (role in ("z", "session") and name.lower() == "none")
    }


def _names(table: Table) -> str:
    return listing([f'"{name[:40]}"' for name in table.header], most=12)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def _parts(name: str) -> tuple[str, str]:
    """A name without case or punctuation, and its unit or zone: `Pos_X (mm)` gives `posx` and `mm`."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).strip(" .*:").lower()
    split = re.fullmatch(r"(.+?)[(\[](.*)[)\]]", name) or re.fullmatch(rf"(.+)[\W_]({_QUALIFIER})", name)
    return (_key(split[1]), _key(split[2].replace("°", "deg"))) if split else (_key(name), "")


@lru_cache(maxsize=4096)
def _ranks(name: str) -> dict[str, int]:
    if len(name) > 80 or not re.match(r"\D*[A-Za-z]", name):
        return {}
    stems = (_parts(name)[0], _key(name))
    return {
        role: rank
        for role, patterns in _NAMES.items()
        for rank, pattern in reversed(list(enumerate(patterns)))
        if any(re.fullmatch(pattern, stem) for stem in stems)
    }


def _rank(name: str, role: str) -> int | None:
    return _ranks(name).get(role)


def _position(table: Table, role: str, name: str) -> int:
    matches = [index for index, title in enumerate(table.header) if title == name] or [
        index for index, title in enumerate(table.header) if _key(name) in (_key(title), _parts(title)[0])
    ]
    if len(matches) != 1:
        raise InputError(
            f'{table.name} has {"more than one" if matches else "no"} column "{name}". Its columns are '
            f"{_names(table)}. Give one that occurs once under {setting(role + '_column')}."
        )
    return matches[0]


def _best(table: Table, role: str, chosen_as: str, taken: set[int]) -> int | None:
    ranks = {
        index: rank
        for index, name in enumerate(table.header)
        if index not in taken and (rank := _rank(name, role)) is not None
    }
    best = [index for index, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) > 1 and f"{chosen_as}_column" in ReadOptions.model_fields:
        rivals = listing([f'"{table.header[index]}"' for index in best])
        raise InputError(
            f"{table.name}: the columns {rivals} could each hold the {role}. "
            f"Choose one under {setting(chosen_as + '_column')}, or rename the others."
        )
    return best[0] if best else None


def _length_unit(name: str) -> str | None:
    return next((unit for unit, words in _LENGTH_UNITS.items() if re.fullmatch(words, _parts(name)[1])), None)


def _in_degrees(table: Table, x: int, y: int, options: ReadOptions) -> bool | None:
    if options.coordinates:
        return options.coordinates == "degrees"
    first, second = table.header[x], table.header[y]
    if "latitude" in _ranks(first) or "longitude" in _ranks(second):
        raise InputError(
            f'{table.name}: "{first}" as x and "{second}" as y are the wrong way round. '
            f"Give the longitude under {setting('x_column')} and the latitude under {setting('y_column')}."
        )
    if unit := _length_unit(first):
        return unit == "degrees"
    if "longitude" in _ranks(first) or "latitude" in _ranks(second):
        return True
    return False if options.scale or options.unit else None


def _shared_unit(table: Table, columns: Sequence[int], degrees: bool | None) -> str | None:
    units = {unit for index in columns if (unit := _length_unit(table.header[index]))}
    if degrees:
        units.add("m")
    if len(units) > 1:
        raise InputError(
            f"{table.name}: the coordinates mix {listing(sorted(units))}. "
            f'Convert them to one unit, or set {setting("z_column")} to "none".'
        )
    return units.pop() if units else None
