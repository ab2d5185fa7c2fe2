"""Spreading a recording's segments over threads."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


def in_batches(tasks: Sequence[Task], largest: int, threads: int) -> list[Sequence[Task]]:
    """Of nearly one size, and equally many for each thread."""
    count = min(len(tasks), threads * math.ceil(len(tasks) / (largest * threads)))
    bounds = [len(tasks) * place // count for place in range(count + 1)] if count else []
    return [tasks[start:end] for start, end in pairwise(bounds)]


def in_parallel(work: Callable[[Task], Result], tasks: Iterable[Task], threads: int) -> Iterator[Result]:
    """In order. Only a few tasks are taken ahead, so memory does not grow with their number."""
    if threads == 1:
        yield from map(work, tasks)
        return
    pending: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for task in tasks:
            pending.append(pool.submit(work, task))
            if len(pending) >= 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
