"""Scenes, and what follows from one: transfer functions, filters and evaluations."""
from __future__ import annotations

import ctypes
import math
import numbers
import os
import re
import threading
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import BadInput, Handle, SceneWarning, array, call, integer, report, text


def _written(value: object) -> str:
    """In a config's syntax."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, (str, os.PathLike)):
        return '"' + re.sub(r'(["\\])', r"\\\1", os.fspath(value)) + '"'
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Real):
        number = float(value)  # as a text, -inf is a gain, and the rest are refused by their key
        return repr(number) if math.isfinite(number) else f'"{number}"'
    if isinstance(value, (list, tuple, range)):
        return "(" + ", ".join(map(_written, value)) + ")"
    if isinstance(value, Mapping):
        for key in value:
            if not re.fullmatch(r"[\w.-]+", key):
                raise BadInput(f"{key!r} is no key")
        return "{" + "".join(f"{key} = {_written(part)}; " for key, part in value.items()) + "}"
    raise TypeError(f"a setting cannot be of type {type(value).__name__}")


class _Setting(NamedTuple):
    key: bytes
    value: bytes

    def apply(self, handle: Handle) -> None:
        call("scene_set", handle, self.key, self.value)


class _Responses(NamedTuple):
    samples: NDArray[np.float32]
    rate: float

    def apply(self, handle: Handle) -> None:
        samples = np.require(self.samples, np.float32, ["C", "A"])  # Dask's may be unaligned
        call("scene_set_responses", handle, samples.ctypes, *samples.shape, self.rate)


def _steps(settings: Mapping[str, object] | None) -> list[_Setting]:
    if not isinstance(settings, Mapping | None):
        raise TypeError("settings must be a dict of keys and values; Scene.load reads a config")
    return [_Setting(text(key), text(_written(value))) for key, value in (settings or {}).items()]


class Scene:
    """Everything that a config holds. A scene never changes, so threads may share it.

    It pickles as its config's text, its changes and any responses from memory. Files that it names
    must be at the same paths where it is unpickled.
    """

    def __init__(self, settings: Mapping[str, object] | None = None) -> None:
        """The defaults, and then the settings in order: {"array.line": {"count": 8, ...}, ...}."""
        self._parse(b"", Path.cwd() / "<scene>", _steps(settings))

    @classmethod
    def load(cls, path: str | os.PathLike[str],
             settings: Mapping[str, object] | None = None) -> Scene:
        """A config, with any settings on top."""
        scene = cls.__new__(cls)
        scene._parse(Path(path).read_bytes(), Path(path).absolute(), _steps(settings))
        return scene

    def changed(self, settings: Mapping[str, object]) -> Scene:
        """Another scene, with these keys or groups set: {"zones.a.position": (0, 1.2)}."""
        return self._derived(_steps(settings))

    def with_responses(self, samples: ArrayLike, rate: float) -> Scene:
        """Another scene, in a room of these responses: [microphone, loudspeaker, sample]."""
        kept = array("responses", samples, np.float32, ("microphones", "loudspeakers", "samples"))
        return self._derived([_Responses(kept.copy(), float(rate))])

    def __getitem__(self, key: str) -> Any:
        """A key's value, or None where it is not set."""
        with self._lock:
            return report("scene_get", self._handle, text(key))

    def describe(self) -> dict[str, Any]:
        """Checks the scene, and gives its rate, taps, delay, speakers, inputs, zones, warnings."""
        with self._lock:
            return dict(report("describe", self._handle))

    @property
    def shape(self) -> tuple[int, int, int]:
        """Of its filters: inputs, loudspeakers, taps."""
        facts = self._checked()
        return len(facts["inputs"]), facts["speakers"], facts["taps"]

    @property
    def inputs(self) -> list[str]:
        return [entry["name"] for entry in self._checked()["inputs"]]

    @property
    def rate(self) -> float:
        return float(self._checked()["rate"])

    def transfer(self, zone: str, hz: ArrayLike, *, dark: bool = False) -> NDArray[np.complex128]:
        """To the zone's bright receivers, or its dark ones: [frequency, receiver, loudspeaker]."""
        frequencies = array("hz", np.atleast_1d(hz), np.float64, ("frequencies",))
        counts = {entry["name"]: entry["dark" if dark else "bright"]
                  for entry in self._checked()["zones"]}
        made = np.empty((len(frequencies), counts.get(zone, 0), self.shape[1]), np.complex128)
        call("transfer", self._copy(), text(zone), bool(dark), frequencies.ctypes,
             len(frequencies), made.ctypes, 2 * made.size)
        return made

    def design(self, *, trimmed: bool = False, threads: int = 1) -> NDArray[np.float32]:
        """The filters: [input, loudspeaker, tap]. threads=0 uses every core.

        evaluate, render and Player take them without the loudspeakers' trims. `trimmed` puts those
        in, as `soundzone design` does for other programs.
        """
        filters = np.empty(self.shape, np.float32)
        handle = self._copy(threads)
        warn_of_inputs(report("design", handle, filters.ctypes, filters.size))
        if trimmed:
            call("trim", handle, filters.ctypes, filters.size)
        return filters

    def evaluate(self, filters: ArrayLike | None = None, *, judge: Scene | None = None,
                 threads: int = 1, **options: float) -> dict[str, Any]:
        """What `soundzone evaluate --json` prints, for your filters or else the scene's own.

        The options are the command's: ears=True, listener_error=0.02, trials=50.
        """
        scene, taps = playing(self, filters)
        words = [text(name.replace("_", "-") + ("" if value is True else f"={float(value)!r}"))
                 for name, value in options.items() if value is not False]
        if not isinstance(judge, Scene | None):
            raise TypeError("the judge must be a Scene")
        listed = (ctypes.c_char_p * (len(words) + 1))(*words)
        return dict(report("evaluate", scene._copy(threads), *taps,
                           judge._copy() if judge else None, listed))

    def __getstate__(self) -> tuple[Any, ...]:
        return self._config, self._path, self._steps, self[""]

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        *recipe, values = state
        self._parse(*recipe)
        for key, value in self[""].items():
            if values.get(key, value) != value:
                raise BadInput(f"{key}: is not what it was when the scene was pickled; "
                               "a file that the scene names has changed")

    def _parse(self, config: bytes, path: Path, steps: Any) -> None:
        self._config, self._path = config, path
        self._start(Handle("scene_parse", config, len(config), text(str(path))), (), steps)

    def _start(self, handle: Handle, done: tuple[Any, ...], steps: Any) -> None:
        for step in steps:
            step.apply(handle)
        self._handle, self._steps = handle, (*done, *steps)
        self._lock = threading.Lock()
        self._facts: dict[str, Any] | None = None

    def _derived(self, steps: Any) -> Scene:
        scene = type(self).__new__(type(self))
        scene._config, scene._path = self._config, self._path
        scene._start(self._copy(), self._steps, steps)
        return scene

    def _with_taps(self, taps: int) -> Scene:
        """For the caller's filters, whose length stands in for that of any from files."""
        settings: dict[str, object] = {"design.taps": taps}
        for entry in self._checked()["inputs"]:
            key = f"programmes.{entry['programme']}.design.method"
            if (self[key] or self["design.method"]) == "file":
                settings[key] = "wpm"
        scene = self.changed(settings)
        scene._facts = scene.describe()  # so that it warns of nothing that the caller did not set
        return scene

    def _checked(self) -> dict[str, Any]:
        if self._facts is None:
            self._facts = self.describe()
            for warning in self._facts["warnings"]:
                warnings.warn(warning, SceneWarning, stacklevel=4)
        return self._facts

    def _copy(self, threads: int = 1) -> Handle:
        """A handle for one call, so that other threads need not wait for it."""
        with self._lock:
            handle = Handle("scene_copy", self._handle)
        call("scene_set_threads", handle, integer("threads", threads))
        return handle


def warn_of_inputs(design: Mapping[str, Any]) -> None:
    for entry in design["inputs"]:
        if entry["warning"]:
            warnings.warn(f"{entry['name']}: {entry['warning']}", SceneWarning, stacklevel=3)


def playing(scene: Scene, filters: ArrayLike | None) -> tuple[Scene, tuple[Any, int]]:
    """The checked scene with as many taps as the filters have, and those as a call takes them."""
    if not isinstance(scene, Scene):
        raise TypeError(f"a Scene is needed, not {type(scene).__name__}")
    inputs, speakers, taps = scene.shape
    if filters is None:
        return scene, (None, 0)
    kept = array("filters", filters, np.float32, (inputs, speakers, "taps"))
    if kept.shape[2] != taps:
        scene = scene._with_taps(kept.shape[2])
    return scene, (kept.ctypes, kept.size)
