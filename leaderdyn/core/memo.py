"""Keeping what follows from an object for as long as the object lives."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

Subject = TypeVar("Subject")
Outcome = TypeVar("Outcome")


def once_for_each(function: Callable[[Subject], Outcome]) -> Callable[[Subject], Outcome]:
    """Unlike `lru_cache`, this lets go of tracks, whose mapped files could otherwise not be deleted."""
    known: WeakKeyDictionary[Subject, Outcome] = WeakKeyDictionary()

    @wraps(function)
    def cached(subject: Subject) -> Outcome:
        if subject not in known:
            known[subject] = function(subject)
        return known[subject]

    return cached
