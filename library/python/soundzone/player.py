"""The daemon's processing, on arrays. Sound is [frame, channel], as soundfile has it."""
import ctypes
import threading
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import BadInput, Handle, SceneWarning, array, call, integer, library, report
from .scene import Scene, playing, warn_of_inputs


def _pointers(rows: NDArray[np.float32]) -> Any:
    return (ctypes.c_void_p * len(rows))(*(row.ctypes.data for row in rows))


class Player:
    """Gains, convolution, crossfades and the limiter. One thread may update while one processes."""

    def __init__(self, scene: Scene, filters: ArrayLike | None = None, period: int = 128) -> None:
        """Plays your filters, or else the scene's own."""
        scene, taps = playing(scene, filters)
        self._handle = Handle("player_new", scene._copy(), *taps, integer("period", period))
        self._in, self._out = (np.zeros((count, period), np.float32) for count in scene.shape[:2])
        self._audio, self._control = threading.Lock(), threading.Lock()
        warn_of_inputs(self.report())

    def update(self, scene: Scene, filters: ArrayLike | None = None) -> None:
        """Fades to a changed scene, and to your filters or else the scene's own."""
        scene, taps = playing(scene, filters)
        with self._control:
            call("player_update", self._handle, scene._copy(), *taps)
        warn_of_inputs(self.report())

    def process(self, sound: ArrayLike) -> NDArray[np.float32]:
        """From whole periods of [frame, input] to [frame, loudspeaker]."""
        inputs, period = self._in.shape
        given = array("sound", sound, np.float32, ("frames", inputs), kinds="f")
        if len(given) % period:
            raise BadInput(f"sound: {len(given)} frames are not whole periods of {period}")
        made = np.empty((len(given), len(self._out)), np.float32)
        rows = _pointers(self._in), _pointers(self._out)
        with self._audio:
            for start in range(0, len(given), period):
                self._in[:] = given[start:start + period].T
                library.soundzone_player_process(self._handle, *rows)
                made[start:start + period] = self._out.T
        return made

    def report(self) -> dict[str, Any]:
        """Its latency, whether it has settled, and what the limiter and the last design did."""
        with self._control:
            return dict(report("player_report", self._handle))

    def __reduce__(self) -> str:
        raise TypeError("a Player cannot be copied or pickled, but its Scene can")


def _by_input(scene: Scene, sounds: Mapping[str, ArrayLike]) -> dict[int, NDArray[np.float32]]:
    inputs = scene.describe()["inputs"]
    found: dict[int, NDArray[np.float32]] = {}
    for name, sound in sounds.items():
        named = ([n for n, entry in enumerate(inputs) if entry["programme"] == name] or
                 [n for n, entry in enumerate(inputs) if entry["name"] == name])
        if not named:
            raise BadInput(f"no programme or input is named {name!r}; "
                           f"the inputs are: {', '.join(scene.inputs)}")
        if found.keys() & named:
            raise BadInput(f"{name} already has a sound")
        axes: list[int | str] = ["frames"]
        if len(named) == 2 or np.ndim(sound) == 2:
            axes.append(len(named))
        samples = array(name, sound, np.float32, axes, kinds="f")
        found.update(zip(named, np.atleast_2d(samples.T)))
    return found


def render(scene: Scene, sounds: Mapping[str, ArrayLike],
           filters: ArrayLike | None = None) -> NDArray[np.float32]:
    """What `soundzone render` writes, for sounds at the scene's rate, by programme or by input."""
    if not isinstance(sounds, Mapping) or not sounds:
        raise TypeError("the sounds must be a dict with an array for a programme or an input")
    scene, _ = playing(scene, filters)
    columns = _by_input(scene, sounds)
    period = 128
    player = Player(scene, filters, period)
    latency = player.report()["latency"]
    end = latency + max(map(len, columns.values())) + scene.shape[2] - 1
    whole = np.zeros((end + -end % period, scene.shape[0]), np.float32)
    for index, column in columns.items():
        whole[:len(column), index] = column
    made = player.process(whole)[latency:end]
    if limited := player.report()["limited_frames"]:
        warnings.warn(f"the limiter acted for {limited / scene.rate:.3f} s; lower audio.gain_db "
                      "to avoid it", SceneWarning, stacklevel=2)
    return made
