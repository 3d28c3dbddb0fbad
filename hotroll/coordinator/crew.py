"""The searchers of one run: who has which island's order, and who must be replaced."""

from __future__ import annotations

import concurrent.futures
import logging
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from hotroll.coordinator.hosts import Host, LostError, NoRoomError, name_of
from hotroll.model.errors import HotrollError

log = logging.getLogger(__name__)

MOST_LOSSES = 5  # in a row with no work done, which points to a crash that will always recur


@dataclass(eq=False)
class Post:
    """A place that is filled again whenever its host is lost."""

    island: int
    start: Callable[[], Host]
    host: Host = field(init=False)
    restarts: int = 0
    losses: int = 0  # since it last did some work
    nodes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.host = self.start()

    def is_ready(self) -> bool:
        """Raises whatever keeps its host from ever being ready."""
        built, node = self.host.ready.done(), self.host.node()
        if not built:
            return False
        try:
            self.host.ready.result()
        except LostError as error:
            self.replace(error)
            return False
        if node and node not in self.nodes:
            self.nodes.append(node)
        return True

    def close(self) -> None:
        self.host.close()

    def replace(self, error: LostError) -> None:
        self.close()
        self.losses += 1
        if self.losses >= MOST_LOSSES:
            raise HotrollError(
                f"{name_of(self.island)} died {self.losses} times in a row ({error}); if its node is short of "
                "memory, ask for fewer islands"
            ) from error
        log.info("%s was lost and is being replaced: %s", name_of(self.island), error)
        self.restarts += 1
        self.host = self.start()


class Crew:
    """Searcher i runs island i. Where `every_order` must be run, others stand in for one that is being replaced."""

    def __init__(self, posts: list[Post], every_order: bool) -> None:
        self.posts, self._every_order = posts, every_order
        self._starting = set(posts)
        self._running: dict[Future[Any], tuple[Post, int, bytes]] = {}
        self._waiting: dict[int, bytes] = {}
        self._reports: dict[int, bytes] = {}
        self.awaited: set[int] = set()  # the islands of this epoch that are yet to report

    def is_ready(self) -> bool:
        self._starting = {post for post in self._starting if not post.is_ready()}
        return not self._starting

    def starting(self) -> list[Future[Any]]:
        return [post.host.ready for post in self._starting]

    def idle(self) -> list[int]:
        """The islands that can take an order now."""
        busy = {island for _, island, _ in self._running.values()} | self._waiting.keys()
        free = self.posts if self._every_order else self._free()
        return [post.island for post in free if post.island not in busy]

    def send(self, orders: Mapping[int, bytes]) -> None:
        self.awaited = set(orders)
        self._waiting |= orders
        self._assign()

    def wait(self, seconds: float, for_all: bool) -> None:
        """Until one searcher has answered, or all have."""
        all_of_them = for_all and not self._waiting
        futures = [f for f, (_, island, _) in self._running.items() if not all_of_them or island in self.awaited]
        until = concurrent.futures.FIRST_EXCEPTION if all_of_them else concurrent.futures.FIRST_COMPLETED
        concurrent.futures.wait(futures or self.starting(), seconds, until)
        for future in [future for future in self._running if future.done()]:
            self._receive(future)
        self._welcome()
        self._assign()

    def can_go_on(self) -> bool:
        return bool(self._reports or self.idle())

    def take_reports(self) -> list[bytes]:
        reports, self._reports = self._reports, {}
        return [reports[island] for island in sorted(reports)]

    def forget(self) -> None:
        """Drop all work for a coordinator that is no more."""
        self._running, self._waiting, self._reports, self.awaited = {}, {}, {}, set()

    def _receive(self, future: Future[Any]) -> None:
        post, island, order = self._running.pop(future)
        try:
            self._reports[island] = future.result()
        except LostError as error:
            post.replace(error)
            self._starting.add(post)
            if self._every_order:
                self._waiting[island] = order
                return
        else:
            post.losses = 0
        self.awaited.discard(island)

    def _welcome(self) -> None:
        """Take on the replacements that are ready. One that finds no place matters only if no one else is left."""
        for post in list(self._starting):
            try:
                if post.is_ready():
                    self._starting.remove(post)
            except NoRoomError:
                if len(self._starting) == len(self.posts):
                    raise

    def _free(self) -> list[Post]:
        taken = self._starting | {post for post, _, _ in self._running.values()}
        return [post for post in self.posts if post not in taken]

    def _assign(self) -> None:
        if not self._waiting:
            return
        free = {post.island: post for post in self._free()}
        for island in sorted(self._waiting, key=lambda island: island not in free)[: len(free)]:
            post, order = free.pop(island) if island in free else free.popitem()[1], self._waiting.pop(island)
            self._running[post.host.call("epoch", order)] = post, island, order
