"""Unpickles matchers, so that a worker loads an image once, however many tasks bring it.

Pickles name `restore_matcher`, so it must stay here, with these arguments.
"""

import functools
import os
import threading

from fossick._native import Matcher, from_bytes

# A task's matcher outlives the task, for the next one. Of the images that a long-lived worker has seen, so many do.
_KEPT_IMAGES = 8

# The key costs no memory, as the matcher holds the same bytes.
_load = functools.lru_cache(maxsize=_KEPT_IMAGES)(from_bytes)
_loading = threading.Lock()


def restore_matcher(image: bytes, max_memory: int | None) -> Matcher:
    with _loading:
        return _load(image, max_memory=max_memory)


def _forget_other_threads() -> None:
    global _loading
    _loading = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
