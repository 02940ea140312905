"""libsoundzone through ctypes, which lets go of the interpreter's lock for each call."""
import ctypes
import json
import operator
import os
import weakref
from collections.abc import Sequence
from ctypes import c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Error(Exception):
    """Its text is the one that the commands print."""


class BadInput(Error, ValueError):
    """The caller has something to correct."""


class Failed(Error, RuntimeError):
    """The input was fine, but the work could not be done."""


class SceneWarning(UserWarning):
    """Something may be wrong, though the work was done."""


# A wheel brings its own copy.
_own_copy = Path(__file__).with_name("libsoundzone.so")
library = ctypes.CDLL(str(_own_copy) if _own_copy.exists() else "libsoundzone.so.0")
_MESSAGE_SIZE, _BAD_INPUT = 640, 2

# Each of these also takes a message, and returns a status.
_FALLIBLE: dict[str, list[Any]] = {
    "scene_parse": [c_char_p, c_size_t, c_char_p, c_void_p],
    "scene_copy": [c_void_p, c_void_p],
    "scene_set": [c_void_p, c_char_p, c_char_p],
    "scene_get": [c_void_p, c_char_p, c_void_p],
    "scene_set_responses": [c_void_p, c_void_p, c_size_t, c_size_t, c_size_t, c_double],
    "scene_set_threads": [c_void_p, c_int],
    "describe": [c_void_p, c_void_p],
    "transfer": [c_void_p, c_char_p, c_int, c_void_p, c_size_t, c_void_p, c_size_t],
    "design": [c_void_p, c_void_p, c_size_t, c_void_p],
    "trim": [c_void_p, c_void_p, c_size_t],
    "evaluate": [c_void_p, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p],
    "player_new": [c_void_p, c_void_p, c_size_t, c_int, c_void_p],
    "player_update": [c_void_p, c_void_p, c_void_p, c_size_t],
    "player_report": [c_void_p, c_void_p],
}
_OTHERS: dict[str, tuple[Any, list[Any]]] = {
    "version": (c_char_p, []),
    "report_json": (c_char_p, [c_void_p]),
    "report_free": (None, [c_void_p]),
    "scene_free": (None, [c_void_p]),
    "player_free": (None, [c_void_p]),
    "player_process": (None, [c_void_p, c_void_p, c_void_p]),
}


def _function(name: str) -> Any:
    return getattr(library, "soundzone_" + name)


for _name, _arguments in _FALLIBLE.items():
    _function(_name).argtypes = [*_arguments, c_char_p]
for _name, (_result, _arguments) in _OTHERS.items():
    _function(_name).restype, _function(_name).argtypes = _result, _arguments

version: str = library.soundzone_version().decode()


def call(name: str, *arguments: Any) -> None:
    message = ctypes.create_string_buffer(_MESSAGE_SIZE)
    status = _function(name)(*arguments, message)
    if status:
        raise (BadInput if status == _BAD_INPUT else Failed)(message.value.decode())


def report(name: str, *arguments: Any) -> Any:
    """For a call whose last result is a report."""
    made = c_void_p()
    call(name, *arguments, ctypes.byref(made))
    try:
        return json.loads(os.fsdecode(library.soundzone_report_json(made)))
    finally:
        library.soundzone_report_free(made)


class Handle:
    """Owns what a call such as scene_copy makes, and stands for it in other calls."""

    def __init__(self, name: str, *arguments: Any) -> None:
        self._as_parameter_ = c_void_p()
        call(name, *arguments, ctypes.byref(self._as_parameter_))
        free = weakref.finalize(self, _function(name.split("_")[0] + "_free"), self._as_parameter_)
        free.atexit = False  # a daemon thread may still be at work


def text(value: str) -> bytes:
    if not isinstance(value, str):
        raise TypeError(f"a name or a key must be a str, not {type(value).__name__}")
    if "\0" in value:
        raise BadInput(f"{value!r} holds a null character")
    return os.fsencode(value)


def integer(name: str, value: int) -> int:
    """ctypes would cut a large one down in silence."""
    if abs(operator.index(value)) >= 2 ** 31:
        raise BadInput(f"{name}: {value} is out of range")
    return operator.index(value)


def array(name: str, given: ArrayLike, dtype: type[np.generic], axes: Sequence[int | str],
          kinds: str = "fiu") -> NDArray[Any]:
    """A finite C array. Each axis is the length that it must have, or the name of a free one."""
    found = np.asarray(given)
    if found.dtype.kind not in kinds:
        raise TypeError(f"{name}: must be {'floats' if kinds == 'f' else 'real numbers'}, "
                        f"not {found.dtype}")
    if found.ndim != len(axes) or any(isinstance(axis, int) and axis != length
                                      for axis, length in zip(axes, found.shape)):
        raise BadInput(f"{name}: must have the shape ({', '.join(map(str, axes))}), "
                       f"not {found.shape}")
    with np.errstate(over="ignore"):
        made = np.require(found, dtype, ["C", "A"])
    if not np.isfinite(made).all():
        index = tuple(np.argwhere(~np.isfinite(made))[0].tolist())
        raise BadInput(f"{name}: must be finite in {made.dtype}, but is {found[index]} at {index}")
    return made
