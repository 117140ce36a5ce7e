"""Waits for the thread that searches on the GPU under `auto`."""

import threading

import pytest

from routewarp.search import gpu_search

STUCK = 600  # Seconds after which a wait counts as a deadlock.


def helpers():
    return [thread for thread in threading.enumerate() if isinstance(thread, gpu_search.GpuSearch)]


def after(event):
    """A `progress` that holds the CPU until then."""
    return lambda _: None if event.wait(STUCK) else pytest.fail("the GPU never got there")


def after_the_gpu(_=None):
    for thread in helpers():
        thread.join(STUCK)
    assert not helpers()
