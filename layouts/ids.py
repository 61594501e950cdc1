"""The ids by which callbacks find components."""

from enum import StrEnum
from typing import Any


class Ids(StrEnum):
    ADDRESS = "address"
    GO = "go"
    REDRAW = "redraw"
    PAGE = "page"
    SHOWN = "shown"
    GLIDE = "glide"
    ENTRY = "entry"

    EXAMPLE = "example"
    FETCH = "fetch"
    SIMULATE = "simulate"
    SIMULATION_FORM = "simulation-form"
    READ_AGAIN = "read-again"
    DROP_JUMPS = "drop-jumps"
    READING_FORM = "reading-form"
    ANALYSE = "analyse"
    ESTIMATE = "estimate"
    OTHER_METHOD = "other-method"
    OTHER_NETWORK = "other-network"
    RUN_AGAIN = "run-again"
    SETTINGS_FORM = "settings-form"
    ATTRIBUTES = "attributes"
    TEST_ATTRIBUTES = "test-attributes"
    SPLIT_BY = "split-by"
    PERIODS = "periods"
    WEIGH = "weigh"

    VIEWS = "views"
    PANEL = "panel"
    PAIR = "pair"
    PAIR_STEP = "pair-step"
    WARPING = "warping"
    LOOK_UP = "look-up"
    SELECTION_FORM = "selection-form"
    SELECTION_ERROR = "selection-error"
    ZOOMED_RANGE = "zoomed-range"
    USE_RANGE = "use-range"
    TRAVEL_ONLY = "travel-only"
    RADII = "radii"
    TOGETHER = "together"
    APART = "apart"
    RADII_ERROR = "radii-error"

    VIDEO_FORM = "video-form"
    FILM = "film"
    RECOMPUTE = "recompute"

    SEARCH = "search"
    LIBRARY_ROWS = "library-rows"
    NAME = "name"
    RENAME = "rename"
    DELETE = "delete"
    DELETE_AT_ONCE = "delete-at-once"
    DELETION = "deletion"
    RESTORE = "restore"
    PURGE = "purge"
    SHARE = "share"
    REVOKE = "revoke"
    POOL_FORM = "pool-form"
    POOL = "pool"

    SEPARATE = "separate"
    TABULATE = "tabulate"
    TRIALS = "trials"
    TRIALS_FORM = "trials-form"
    ANALYSE_ALL = "analyse-all"
    MAKE_STUDY = "make-study"
    ADD_TRIALS = "add-trials"
    TRIAL_ATTRIBUTES = "trial-attributes"

    COMPARE_FORM = "compare-form"
    SPLIT_AT = "split-at"
    SPLIT = "split"
    BOTH_METHODS = "both-methods"

    JOB = "job"
    JOB_PROGRESS = "job-progress"
    JOB_ENDED = "job-ended"
    JOB_BAR = "job-bar"
    JOB_STAGE = "job-stage"
    CANCEL = "cancel"
    CANCELLED = "cancelled"
    STOPPED_JOB = "stopped-job"
    RETRY = "retry"
    DAMAGED = "damaged"
    MEND = "mend"


def field_id(form: Ids, name: Any) -> dict[str, Any]:
    return {"form": form.value, "field": name}


def error_id(control: Ids) -> str:
    return f"{control}-error"
