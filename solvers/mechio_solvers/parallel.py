"""Sharing long runs of array work between a few threads. NumPy computes outside the interpreter's lock."""

import os
from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_MOST_THREADS, _LEAST_SHARE = 4, 8


def in_parallel(work: Callable[[T], R], items: Sequence[T], allowed: bool = True) -> list[R]:
    """`work` on each item, in order. Each thread takes a run of neighbours, and there is none for a few items."""
    if not allowed or len(items) < 2 * _LEAST_SHARE:
        return [work(item) for item in items]
    from concurrent.futures import ThreadPoolExecutor

    threads = min(_MOST_THREADS, os.cpu_count() or 1, len(items) // _LEAST_SHARE)
    runs = [items[index * len(items) // threads : (index + 1) * len(items) // threads] for index in range(threads)]
    with ThreadPoolExecutor(threads) as pool:
        return [result for run in pool.map(lambda run: [work(item) for item in run], runs) for result in run]
