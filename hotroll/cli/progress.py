"""Progress on standard error: a live line on a terminal, and a plain line now and then elsewhere."""

import time
from types import TracebackType
from typing import Self

from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from hotroll import Progress, SweepProgress
from hotroll.cli import screen
from hotroll.model.wording import figure

_PHASES = {
    "starting": "Starting the islands",
    "compiling": "Compiling the search kernels; this happens once, and takes up to a minute",
    "saving": "Finishing",
}
_SHORTEST_SAMPLE = 5.0  # seconds of finishing runs from which the time left is estimated
_SHORTEST_PAUSE, _LONGEST_PAUSE = 2.0, 60.0  # between plain lines, which thin out as a run goes on


class Meter:
    """Use it in a `with` block, and pass `search` or `sweep` as the progress callback."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._due = 0.0
        self._phase = ""
        self._done_before: int | None = None
        self._first_finish: tuple[float, int] | None = None
        self._spinner = Spinner("line")
        self._live = Live(console=screen.err, transient=True, refresh_per_second=4, redirect_stdout=False)

    def __enter__(self) -> Self:
        if screen.err.is_interactive:
            self._live.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._live.is_started:
            self._live.stop()

    def search(self, progress: Progress) -> None:
        if progress.phase != "searching":
            if progress.phase != self._phase:
                self._show(progress.phase, _PHASES[progress.phase], None)
            return
        text = f"{progress.seconds:.0f} s, generation {progress.generation:,}"
        if progress.objective is not None:
            text += f", best {figure(progress.objective)}" + ("" if progress.feasible else " (breaks rules)")
        self._show("searching", text, progress.fraction)

    def sweep(self, progress: SweepProgress) -> None:
        done, total, now = progress.done, progress.total, time.monotonic()
        text = f"{done:,} of {total:,} runs" + (f", {progress.failed:,} failed" if progress.failed else "")
        if self._done_before is None:
            self._done_before = done
            if found := done - progress.failed:
                screen.tell(f"{found:,} of {total:,} runs are already done")
        elif self._first_finish is None:
            self._first_finish = now, done
        elif done < total and now - self._first_finish[0] > _SHORTEST_SAMPLE:
            then, done_then = self._first_finish
            text += f", about {_duration((now - then) * (total - done) / (done - done_then))} left"
        self._show("finished" if done == total else "sweeping", text, done / total)

    def _show(self, phase: str, text: str, fraction: float | None) -> None:
        now, is_new = time.monotonic(), phase != self._phase
        self._phase = phase
        if self._live.is_started:
            line = Table.grid(padding=(0, 1))
            bar = [] if fraction is None else [ProgressBar(1.0, fraction, width=20)]
            line.add_row(self._spinner, *bar, Text(text))
            self._live.update(line, refresh=is_new)
        elif is_new or now >= self._due:
            screen.tell(text if fraction is None else f"{fraction:4.0%}  {text}")
            self._due = now + min(_LONGEST_PAUSE, max(_SHORTEST_PAUSE, (now - self._began) / 4))


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
