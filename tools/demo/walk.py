"""A listener walks in real time, and their zone follows the poses of a simulated tracker."""
import socket
import struct
import time

import numpy as np

from field import Field, Place, round_about
from programmes import Signal
from rig import PATIENCE_S, PERIOD, RATE, Failure, Rig

SPEED, POSES_PER_S, JITTER = 0.3, 100, 0.001
SLICE, SILENCE = 4096, 1024  # frames for which a walker counts as standing, and that follow them


class Walk:
    """Along +x from `start`, for as long as the sound lasts."""

    def __init__(self, rig: Rig, zone: str, start: Place, sound: Signal) -> None:
        self.start = start
        address = f"/zone/{zone}/pose".encode()
        head = address + bytes(4 - len(address) % 4) + b",fff" + bytes(4)
        random = np.random.default_rng(1)
        deadline = time.monotonic() + PATIENCE_S
        rig.start(sound, PERIOD)
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as tracker:
            while not rig.idle.wait(1 / POSES_PER_S):
                if time.monotonic() > deadline:
                    raise Failure("the JACK server stopped running")
                x, y = random.normal(self.place(rig.frame_now()), JITTER)
                tracker.sendto(head + struct.pack(">3f", x, y, -90), ("127.0.0.1", rig.osc_port))
        self.recording = rig.recording

    def place(self, frame: float) -> Place:
        return self.start[0] + SPEED * frame / RATE, self.start[1]

    def slices(self) -> list[tuple[int, Place, Field]]:
        """The first frame, the walker's place and the sound of each half-overlapping part."""
        window = np.sin(np.pi * np.arange(SLICE) / SLICE)**2
        return [(first, self.place(first + SLICE / 2), Field(np.pad(
            self.recording[:, first:first + SLICE] * window, ((0, 0), (0, SILENCE))), RATE))
            for first in range(0, self.recording.shape[1] - SLICE, SLICE // 2)]

    def heard_at(self, seat: Place | None) -> Signal:
        """By a listener at `seat`, or else by the walker."""
        heard = np.zeros(self.recording.shape[1] + SILENCE)
        for first, place, field in self.slices():
            heard[first:first + field.frames] += field.heard_at(seat or place)
        return heard

    def contrast_db(self, seat: Place) -> float:
        """Of a sound for `seat` that the walker should not hear, as Field.mean_contrast_db."""
        parts = self.slices()
        bright = sum(field.band_energies([seat]) for _, _, field in parts)
        dark = sum(field.band_energies(round_about(place)) for _, place, field in parts)
        return float(np.mean(10 * np.log10(bright / dark)))
