"""What a column's name says: its role, its unit and its time zone."""

import re
import unicodedata
from functools import lru_cache

from leaderdyn.tracks.choices import TimeUnit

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
    "µm": "um|μm|microns?|micromet(er|re)s?",
    "px": "px|pixels?",
    "degrees": "deg|degrees?|dd|wgs84",
}
UNIT_WORD = "|".join([*_TIME_UNITS.values(), *_LENGTH_UNITS.values()])
ZONE_WORD = "(utc|gmt|lmt|local)"
_QUALIFIER = f"{UNIT_WORD}|{ZONE_WORD}|hhmm(ss)?|yymmdd|ddmmyy|mmddyy"
_ANIMAL = "(animal|individual|indiv|ind|subject|agent|bird|fish|pigeon|baboon|goat|sheep|cow|ant|bat|dog)"
_TAG = "(tag|collar|device|logger|transmitter)"
_FRAME = "frames?(id|idx|index|no|nr|num|number)?|(time)?step|tick"
_PLACE = "(pos|position|coord|coordinate|loc|location|centroid|center|centre|utm|gps)?"
_NAME_START = re.compile(r"\D*[A-Za-z]|2[Dd]")
_FIX = "(gps|gnss|fix|gpsfix|position|location)"

# For each role, patterns of names from the surest to the least sure. The animal comes before its tag.
_NAMES = {
    "id": (
        "individuallocalidentifier",
        f"{_ANIMAL}(id|identifier)|id{_ANIMAL}",
        f"{_ANIMAL}(name|no|nr|number|code)?|trackfixed",
        "id|identity|identifier",
        "name",
        "(track|trajectory|object|particle)(id|name)?|(instance|tracker|target)(id|name)",
        f"taglocalidentifier|{_TAG}(id|name|no|nr|number|serial(no|number)?)?|id{_TAG}",
        "deploy(ment)?id|ptt(id)?|platform(id(no)?)?",
    ),
    "time": (
        "timestamp",
        f"(gps|fix|rec|{ZONE_WORD})?date(and)?time{ZONE_WORD}?",
        "times?|timestamps",
        f"(gps|fix|gpsfix|acquisition|elapsed|unix|epoch|posix|{ZONE_WORD})(time|timestamp)|time(stamp)?{ZONE_WORD}"
        "|timeofday|zeit|uhrzeit|heure|utc|gmt|hhmm(ss)?",
        "t|seconds?|secs?|epoch|hora",
        _FRAME,
    ),
    "frame": (_FRAME,),
    "date": ("date", f"(gps|fix|{ZONE_WORD})date|date{ZONE_WORD}|datum|fecha|(yy)?yymmdd|ddmmyy", "day"),
    "longitude": (
        "(location|gps|decimal|position)?(lon|long|lng|longitude)(ew|we)?",
        "(lon|long|longitude)(deg)?(e|w|east|west)",
    ),
    "latitude": ("(location|gps|decimal|position)?(lat|latitude)(ns)?", "(lat|latitude)(deg)?(n|s|north|south)"),
    "x": ("x", f"{_PLACE}x{_PLACE}", "(utm)?(easting|east)|utme", "cx|xc"),
    "y": ("y", f"{_PLACE}y{_PLACE}", "(utm)?(northing|north)|utmn", "cy|yc"),
    "z": ("z", f"{_PLACE}z{_PLACE}"),
    "east_west": ("(ew|we|eastwest)(ind(icator)?)?|(lon|long|longitude)(ew|dir(ection)?|hem(i|isphere)?|ref)",),
    "north_south": ("(ns|northsouth)(ind(icator)?)?|(lat|latitude)(ns|dir(ection)?|hem(i|isphere)?|ref)",),
    "visible": ("visible",),
    "outlier": ("manuallymarkedoutlier", "ignore"),
    "algorithm_outlier": ("algorithmmarkedoutlier",),
    "import_outlier": ("importmarkedoutlier",),
    "valid": ("manuallymarkedvalid",),
    "sensor": ("sensortype", "sensortypeid"),
    "zone": ("utmzone|zoneutm", "zone|epsg"),
    "failure": (f"(is)?{_FIX}?(fail(ed|ure)?|invalid|timedout|stale){_FIX}?|no{_FIX}",),
    "success": (f"(is|has|got)?{_FIX}?(valid(ity)?|success(ful)?|succeeded|ok){_FIX}?|(has|got){_FIX}",),
    "status": (
        f"{_FIX}(status|type|attempt|mode|quality|result|state)(raw)?|(gps)?fix|nav|2d3d|eobs(status|typeoffix)",
        "(argos)?lc|loc(ation)?(class|quality)",
        "status|quality|result|(n|num|no|gps)?(sats|satellites|satcount|satellitecount)(used)?",
    ),
    # Movebank's event-id numbers the rows.
    "session": ("(trial|session|replicate|experiment)(id|no|nr|number|name)?", "(event|run|bout)(no|nr|number)?"),
}
_ANY_NAME = "|".join(pattern for patterns in _NAMES.values() for pattern in patterns)
TRACK_ROLES = frozenset(_NAMES) - {"east_west", "north_south", "failure", "success", "status"}
"""Those that tell a table of tracks from another."""


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without case or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


@lru_cache(maxsize=4096)
def stem_and_qualifier(name: str) -> tuple[str, str]:
    """A name's key, and its unit or zone: `Pos_X (mm)` gives `posx` and `mm`."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).strip(" .*:").lower().replace("µ", "μ")
    split = re.fullmatch(r"(.+?)[(\[](.*)[)\]]", name) or re.fullmatch(rf"(.+)[\W_]({_QUALIFIER})", name)
    return (key(split[1]), key(split[2].replace("°", "deg"))) if split else (key(name), "")


@lru_cache(maxsize=16_384)
def is_named(name: str, pattern: str) -> bool:
    """Whether a name's key is this, with or without its unit."""
    if len(name) > 80 or not _NAME_START.match(name):
        return False
    return bool(re.fullmatch(pattern, stem_and_qualifier(name)[0]) or re.fullmatch(pattern, key(name)))


@lru_cache(maxsize=4096)
def ranks(name: str) -> dict[str, int]:
    """The roles that a name fits. The lower the rank, the surer."""
    if not is_named(name, _ANY_NAME):
        return {}
    return {
        role: rank
        for role, patterns in _NAMES.items()
        for rank, pattern in reversed(list(enumerate(patterns)))
        if is_named(name, pattern)
    }


def names_an_id(name: str) -> bool:
    return "id" in ranks(name)


def surely_names_sessions(name: str) -> bool:
    return ranks(name).get("session") == 0


def time_unit_in(name: str) -> TimeUnit | None:
    """The unit that a name such as `time (ms)`, `t_sec` or `frame` gives."""
    stem, qualifier = stem_and_qualifier(name)
    if re.fullmatch(_FRAME, stem):
        return "frames"
    return next((unit for unit, words in _TIME_UNITS.items() if re.fullmatch(words, qualifier or stem)), None)


def length_unit_in(name: str) -> str | None:
    qualifier = stem_and_qualifier(name)[1]
    return next((unit for unit, words in _LENGTH_UNITS.items() if re.fullmatch(words, qualifier)), None)


def hemisphere_in(name: str) -> str:
    """The letter that ends a name such as `Longitude (°W)` or `lat_south`, or nothing."""
    # A minus before the letter, as in `lon (-W)`, says that the numbers have their signs.
    axis, letter = "(?:lon|long|longitude|lat|latitude)", "([nsew])(?:orth|outh|ast|est)?"
    found = re.fullmatch(rf"(?i){axis}[ _.(\[°º]+(?:deg(?:rees)?[ _.]*)?{letter}[)\].]?", name[:80])
    return found[1].lower() if found else ""


def zone_in(name: str) -> str:
    """`utc`, `local`, or nothing if the name does not say."""
    if re.search(r"(utc|gmt)(?!\d)", key(name)):
        return "utc"
    return "local" if re.search(r"local|lmt|(utc|gmt)\d", key(name)) else ""
