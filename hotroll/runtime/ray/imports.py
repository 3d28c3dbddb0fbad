"""Keeps the caller's working folder off the import path of a cluster's workers.

Ray puts that folder first, so a stray numba.py in it would be run in the library's place. A private Ray is started
from a folder of its own.
"""

import os
import sys
from collections.abc import Callable


def import_guard() -> Callable[[], None]:
    """A function for a worker to call before it imports anything. It is sent by value, so it needs no hotroll."""
    folder = os.getcwd()
    is_wanted = folder in map(os.path.abspath, sys.path)

    def guard() -> None:
        if not is_wanted:
            sys.path[:] = [entry for entry in sys.path if entry != folder]

    return guard
