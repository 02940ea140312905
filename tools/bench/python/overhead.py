"""The processor time of a design through Python, over that of the library's own calls.

The peer makes the same bare calls through ctypes, which adds about a microsecond to each.
"""
import sys
import time
from collections.abc import Callable
from statistics import median

import numpy as np

import soundzone
from soundzone._library import Handle, library


def seconds(work: Callable[[], object]) -> float:
    start = time.thread_time()
    work()
    return time.thread_time() - start


for conf in sys.argv[1:]:
    scene = soundzone.Scene.load(conf)
    handle = Handle("scene_copy", scene._handle)
    filters = np.empty(scene.shape, np.float32)

    def bare() -> None:
        if library.soundzone_design(handle, filters.ctypes, filters.size, None, None):
            sys.exit(f"{conf}: the design failed")

    def bare_with_change() -> None:
        library.soundzone_scene_set(handle, b"design.xi", b"0.9", None)
        bare()

    def with_change() -> None:
        scene.changed({"design.xi": 0.9}).design()

    def plain() -> None:
        scene.design()

    for name, peer, ours in (("a design", bare, plain),
                             ("a change and a design", bare_with_change, with_change)):
        pairs = [(seconds(peer), seconds(ours)) for _ in range(41)]
        print(f"{conf.split('/')[-1]}, {name}: {1000 * median(pair[0] for pair in pairs):.1f} ms "
              f"in C, and {median(pair[1] / pair[0] for pair in pairs):.2f} times that in Python")
