"""Writes checkpoints beside the search, so that neither a slow disk nor a full one stops it."""

import logging
import shutil
import tempfile
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from hotroll.io.folder import Folder
from hotroll.io.run.layout import CHECKPOINT
from hotroll.model.errors import HotrollError

log = logging.getLogger(__name__)


class CheckpointWriter:
    """Holds the latest checkpoint, and keeps the folder's copy fresh."""

    def __init__(self, folder: Folder | None, latest: bytes | None = None) -> None:
        self.latest = latest
        self.failures = 0
        self._folder = folder
        self._failing = False
        self._writer = ThreadPoolExecutor(1, "hotroll checkpoints")
        self._queued: Future[None] | None = None

    def save(self, checkpoint: bytes) -> None:
        self.latest = checkpoint
        if self._folder is not None:
            if self._queued:
                self._queued.cancel()
            self._queued = self._writer.submit(self._write, self._folder, checkpoint)

    def close(self) -> None:
        self._writer.shutdown()
        if self._queued:
            self._queued.result()
        if self._failing and self.latest:
            self._rescue(self.latest)

    def _write(self, folder: Folder, checkpoint: bytes) -> None:
        try:
            folder.write(CHECKPOINT, checkpoint)
        except HotrollError as error:
            if not self._failing:
                log.warning("%s. The search goes on, and the last good checkpoint is whole.", error)
            self._failing = True
            self.failures += 1
        else:
            self._failing = False

    def _rescue(self, checkpoint: bytes) -> None:
        """The result will hardly fit where its checkpoint does not, so try another disk."""
        spare = None
        try:
            spare = Path(tempfile.mkdtemp(prefix="hotroll-rescue-"))
            (spare / CHECKPOINT).write_bytes(checkpoint)
        except OSError:
            if spare:
                shutil.rmtree(spare, ignore_errors=True)
        else:
            log.warning("The newest checkpoint is in %s instead; to use it, add `resume` `out` %s", spare, spare)
