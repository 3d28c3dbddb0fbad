"""A program that solves on Ray from two threads at once, and prints as JSON what it noticed."""

import json
import logging
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil

import hotroll


def state():
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    return dict(os.environ), handlers, sys.stdout, sys.excepthook, list(sys.path), list(logging.root.handlers)


def join_without_a_token():
    """What becomes of a stranger on this machine who knows a private Ray's address."""
    raylet = next(child for child in psutil.Process().children(recursive=True) if child.name().startswith("raylet"))
    address = next(word.partition("=")[2] for word in raylet.cmdline() if word.startswith("--gcs-address="))
    try:
        hotroll.solve(problem, address=address, generations=1, islands=1)
    except hotroll.InputError as error:
        return str(error)
    return "joined"


def solve(name):
    def hold(progress):
        if progress.phase == "searching":
            searching[name].set()
            assert released[name].wait(300)
            raise KeyboardInterrupt

    return hotroll.solve(problem, time_limit=1000, islands=1, on_progress=hold).summary["backend"]


def watch_until(is_over):
    while not is_over():
        assert not any(call.done() and call.exception() for call in calls.values()), [
            c.result() for c in calls.values()
        ]
        os.environ["SET_MEANWHILE"] = expected[0]["SET_MEANWHILE"] = str(len(noticed))
        threading.Event().wait(0.01)
        noticed.append(state() != expected)


problem, noticed, calls = hotroll.generate(30), [], {}
searching, released = ({name: threading.Event() for name in ("first", "second")} for _ in range(2))
signal.signal(signal.SIGTERM, lambda *_: None)
expected = state()
with ThreadPoolExecutor() as pool:
    for name in searching:
        calls[name] = pool.submit(solve, name)
    watch_until(lambda: all(event.is_set() for event in searching.values()))
    stranger = join_without_a_token()
    for name in searching:  # the first ends while the second is still searching
        released[name].set()
        watch_until(calls[name].done)
report = {
    "backends": [call.result() for call in calls.values()],
    "disturbed": any(noticed) or state() != expected,
    "imported_ray": "ray" in sys.modules,
    "children": len(psutil.Process().children()),
    "stranger": stranger,
}
print(json.dumps(report))
