"""Threads for kernels that release the GIL."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from seedalign.checks import whole_number
from seedalign.machine import allowance

MAX_THREADS = 1024
_POLL_SECONDS = 0.25

Task = TypeVar("Task")
Result = TypeVar("Result")


class _Pools(threading.local):
    """For each map_threads that this thread works for, the errors that it has met."""

    errors: tuple[list[BaseException], ...] = ()


_pools = _Pools()


class _Cancelled(BaseException):
    """Ends a task whose work is no longer wanted."""


def thread_count(threads: int | None) -> int:
    """Check a number of threads; None means every core that this process may use."""
    if threads is None:
        return min(math.ceil(allowance().cores), MAX_THREADS)
    return whole_number("threads", threads, 1, MAX_THREADS)


def map_threads(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    threads: int,
    cancel: Callable[[], None] | None = None,
) -> list[Result]:
    """Results in the order of the tasks. An interrupt waits for those running, so keep each short, or give a
    `cancel` that ends them. A task that calls this in its turn is ended there."""
    errors: list[BaseException] = []
    watched = (*_pools.errors, errors)
    results: dict[int, Result] = {}
    # Threads take their tasks themselves. Handing them out would wake this one, and no core is spare.
    waiting = deque(enumerate(tasks))

    def take_tasks() -> None:
        while not any(watched):
            try:
                number, task = waiting.popleft()
            except IndexError:
                return
            results[number] = work(task)
        raise _Cancelled

    def fail(error: BaseException) -> None:
        errors.append(error)
        if cancel:
            cancel()

    def help_out() -> None:
        _pools.errors = watched
        try:
            take_tasks()
        except BaseException as error:
            fail(error)

    # With `cancel`, even a lone task gets a thread, so that the main one can take the interrupt.
    stays_free = cancel is not None and threading.current_thread() is threading.main_thread()
    if not tasks or (not stays_free and (threads == 1 or len(tasks) == 1)):
        take_tasks()
    else:
        _run_together(help_out, min(threads, len(tasks)), fail)
    if errors:
        raise errors[0]  # The cause, and not a task that it ended.
    return [results[number] for number in range(len(tasks))]


def _run_together(work: Callable[[], None], count: int, on_error: Callable[[BaseException], None]) -> None:
    """Run `work` on so many threads. They are waited for even after an interrupt, as they use our arrays."""
    # An interrupted Thread.join takes its thread for finished, so each has an event to wait for.
    ends = []

    def run(end: threading.Event) -> None:
        try:
            work()
        finally:
            end.set()

    try:
        for end in [threading.Event() for _ in range(count)]:
            threading.Thread(target=run, args=(end,)).start()
            ends.append(end)
        for end in ends:
            end.wait()
    except BaseException as error:
        on_error(error)
        for end in ends:
            end.wait()


def in_background(work: Callable[[], Result]) -> Callable[[], Result]:
    """Start `work`, and give the function that waits for its result. If none calls that, it is abandoned."""
    from concurrent.futures import Future

    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome.result


@contextmanager
def polled(report: Callable[[], None]) -> Iterator[None]:
    """Call `report` from another thread a few times a second, while this one waits for a kernel."""
    over = threading.Event()

    def poll() -> None:
        while not over.wait(_POLL_SECONDS):
            report()

    thread = threading.Thread(target=poll, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
