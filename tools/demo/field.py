"""Carries recorded loudspeaker signals to the listeners. A recording has a row for each
loudspeaker, and ends in silence."""
import functools
import sys

import numpy as np
from numpy.typing import NDArray

from programmes import Signal
from rig import BUILD, CONF, RATE

sys.path.insert(0, str(BUILD / "library" / "python"))
import soundzone  # noqa: E402

Place = tuple[float, float]
SPEED_OF_SOUND = 343
SPEAKER_X = (np.arange(39) - 19) * 0.05
BAND_EDGES = 1000 * 2**((np.arange(-5, 8) - 0.5) / 3)  # the thirds from 315 Hz to 4 kHz
BLOCK, SLICE = 16384, 4096  # samples; the room's responses are shorter than their difference
ERRORS = [(0.02 * x, 0.02 * y, 12 * x * y) for x in (-1, 1) for y in (-1, 1)]  # m, m and degrees
ROOM = soundzone.Scene.load(CONF / "listeners.conf", {
    "room.speed_of_sound": SPEED_OF_SOUND + 0.585, "zones.b.position": (3, 5)})  # 1 K warmer


@functools.lru_cache(maxsize=64)
def ear_transfer(place: Place, turned: float) -> NDArray[np.complex64]:
    """[ear, loudspeaker, bin], for a head in the room of conf/listeners.conf."""
    scene = ROOM.changed({"zones.a.position": place, "zones.a.heading": turned - 90})
    transfer = scene.transfer("a", np.fft.rfftfreq(BLOCK, 1 / RATE))
    return np.ascontiguousarray(transfer.transpose(1, 2, 0), np.complex64)


def band_energies(sound: Signal) -> Signal:
    """The mean over its rows."""
    edges = np.searchsorted(np.fft.rfftfreq(sound.shape[1], 1 / RATE), BAND_EDGES)
    return np.asarray(np.add.reduceat(np.mean(abs(np.fft.rfft(sound))**2, axis=0), edges)[:-1])


def mean_db(bright: Signal, dark: Signal) -> float:
    return float(np.mean(10 * np.log10(bright / dark)))


class Sound:
    """A recording as overlapping blocks, each of which gives a slice of what is heard."""

    def __init__(self, recording: Signal, hop: int = SLICE) -> None:
        padded = np.pad(recording, ((0, 0), (BLOCK - SLICE, 0)))
        self.blocks = [np.fft.rfft(padded[:, first:first + BLOCK]).astype(np.complex64)
                       for first in range(0, recording.shape[1] - SLICE + 1, hop)]

    def slice(self, index: int, place: Place, turned: float = 0) -> Signal:
        """[ear, sample]"""
        return np.fft.irfft((ear_transfer(place, turned) * self.blocks[index]).sum(1))[:, -SLICE:]

    def heard(self, place: Place, turned: float = 0) -> Signal:
        return np.hstack([self.slice(index, place, turned) for index in range(len(self.blocks))])


def contrast_at_ears_db(recording: Signal, bright: Place, dark: Place) -> float:
    sound = Sound(recording)
    leaked = [sound.heard((dark[0] + x, dark[1] + y), turned) for x, y, turned in ERRORS]
    return mean_db(band_energies(sound.heard(bright)), band_energies(np.vstack(leaked)))


def contrast_at_points_db(recording: Signal, bright: Place, dark: Place) -> float:
    """The thesis's measure: in free field, one bright point over a 3 x 3 dark grid."""
    frames = recording.shape[1]
    hz = np.fft.rfftfreq(frames, 1 / RATE)
    hz = hz[hz < BAND_EDGES[-1]]
    spectra = np.fft.rfft(recording)[:, :len(hz)]

    def heard(x: float, y: float) -> Signal:
        distance = np.hypot(SPEAKER_X - x, y)[:, None]
        travel = np.exp(-2j * np.pi * hz * distance / SPEED_OF_SOUND) / distance
        return np.fft.irfft((spectra * travel).sum(axis=0), frames)

    steps = (-0.05, 0, 0.05)
    leaked = np.array([heard(dark[0] + x, dark[1] + y) for x in steps for y in steps])
    return mean_db(band_energies(heard(*bright)[None]), band_energies(leaked))
