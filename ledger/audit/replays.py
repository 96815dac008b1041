"""Replays every aggregate for an audit. A large ledger's are shared among processes."""

import gc
import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import ExitStack, suppress
from decimal import localcontext
from threading import Thread
from typing import NamedTuple

from domain.model.aggregates import Distributor
from domain.model.events import Event, YearApproved
from domain.values.decimals import WORKING
from domain.values.findings import Finding
from ledger.application import History, empty_aggregate
from ledger.audit.approvals import Recalculation
from ledger.projections.documents import project
from ledger.projections.stored import Projection
from ledger.store.addresses import open_database
from ledger.store.chain import Head, read_head
from ledger.store.formats import OLDEST_READABLE
from ledger.store.mapper import MALFORMED, unreadable

WORTH_SHARING = 20_000  # With fewer events, starting a process takes longer than it saves.
_AGGREGATES_PER_WORKER_TASK = 3


class Replayed(NamedTuple):
    name: str
    events: int
    with_kept_files: list[Event]
    approvals: list[tuple[int, Finding]]  # Each approval that differs has a finding.
    projected: Projection | None


class WorkerPool(NamedTuple):
    """A replay may use this many processes, which open the ledger at this address.

    Only our own command may start them, because each imports the main module again.
    """

    address: str
    processes: int


def _replay_check_approvals_and_project(history: History, first: Event) -> Replayed:
    aggregate, approvals, projected = empty_aggregate(first), [], None
    if isinstance(aggregate, Distributor):
        recalculation = Recalculation(aggregate, history.reference)

        def check(event: Event) -> None:
            if type(event) is YearApproved:
                approvals.extend([(event.number, each) for each in recalculation.check(event)])

        history.replay(aggregate, before_each=check)
        try:
            projected = project(recalculation.books())
        except MALFORMED:
            raise unreadable(max(aggregate.events)) from None
    else:
        history.replay(aggregate)
    with_kept_files = [event for event in aggregate.events.values() if event.kept]
    return Replayed(aggregate.name, aggregate.version, with_kept_files, approvals, projected)


def _exit_when_parent_process_ends() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _set_up_worker_process(thresholds: tuple[int, int, int]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C.
    gc.set_threshold(*thresholds)
    Thread(target=_exit_when_parent_process_ends, daemon=True).start()


def _replay_in_worker_process(
    address: str, head: Head, firsts: list[Event]
) -> list[Replayed] | None:
    """Replays aggregates up to `head` on a new connection, or gives None if anything goes wrong."""
    with (
        suppress(Exception),
        localcontext(WORKING),
        open_database(address).reading(OLDEST_READABLE) as transaction,
    ):
        if read_head(transaction, head.number) == head:
            history = History(transaction, head)
            return [_replay_check_approvals_and_project(history, first) for first in firsts]
    return None


def replays(
    history: History, firsts: list[Event], workers: WorkerPool | None
) -> Iterator[Replayed]:
    """Replays each aggregate, in order. What fails in another process is done again here."""
    batches = [
        firsts[at : at + _AGGREGATES_PER_WORKER_TASK]
        for at in range(0, len(firsts), _AGGREGATES_PER_WORKER_TASK)
    ]
    futures: dict[int, Future[list[Replayed] | None]] = {}
    is_large = history.head.number >= WORTH_SHARING and len(batches) > 1
    with ExitStack() as stack:
        if workers and workers.processes > 1 and is_large:
            with suppress(OSError, RuntimeError):  # Not every system allows new processes.
                spawn = multiprocessing.get_context("spawn")  # A fork would copy the connection.
                pool = ProcessPoolExecutor(
                    workers.processes, spawn, _set_up_worker_process, (gc.get_threshold(),)
                )
                stack.callback(pool.shutdown, cancel_futures=True)
                for at, batch in enumerate(batches):
                    futures[at] = pool.submit(
                        _replay_in_worker_process, workers.address, history.head, batch
                    )
        for at, batch in enumerate(batches):
            future = futures.pop(at, None)
            done = future.result() if future and not future.exception() else None
            yield from done or (
                _replay_check_approvals_and_project(history, first) for first in batch
            )
