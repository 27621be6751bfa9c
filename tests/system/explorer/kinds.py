"""The register of the kinds of job. programs.py and utilities.py fill it."""

import fnmatch
import functools
from typing import Callable, NamedTuple


class Kind(NamedTuple):
    name: str
    script: Callable  # From a Job to a generator of Steps, which returns whether it succeeded.
    weight: float
    needs: str  # What no other job of its schedule may also need.
    rivals: str  # Patterns for the kinds that are most likely to harm it.


KINDS = {}


def register(name, script, weight, needs="", rivals=""):
    KINDS[name] = Kind(name, script, weight, needs, rivals)


@functools.cache
def matching(patterns):
    """The kinds whose names match any of the patterns, which have blanks between them."""
    names = [name for pattern in patterns.split() for name in fnmatch.filter(KINDS, pattern)]
    return [KINDS[name] for name in names]


def name_of(function):
    return function.__name__.replace("_", "-")
