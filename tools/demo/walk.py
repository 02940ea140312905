"""A listener walks in real time, and their zone follows the poses of a simulated tracker."""
import socket
import struct
import time

import numpy as np

from field import SLICE, Place, Sound
from programmes import Signal
from rig import PATIENCE_S, RATE, Failure, Rig

SPEED, POSES_PER_S, JITTER = 0.3, 100, 0.001


class Walk:
    """Along +x from `start`, for as long as the sound lasts."""

    def __init__(self, rig: Rig, zone: str, start: Place, sound: Signal) -> None:
        self.start = start
        address = f"/zone/{zone}/pose".encode()
        head = address + bytes(4 - len(address) % 4) + b",fff" + bytes(4)
        random = np.random.default_rng(1)
        deadline = time.monotonic() + PATIENCE_S
        rig.start(sound)
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as tracker:
            while not rig.idle.wait(1 / POSES_PER_S):
                if time.monotonic() > deadline:
                    raise Failure("the JACK server stopped running")
                x, y = random.normal(self.place(rig.frame_now()), JITTER)
                tracker.sendto(head + struct.pack(">3f", x, y, -90), ("127.0.0.1", rig.osc_port))
        self.recording = rig.recording

    def place(self, frame: float) -> Place:
        return self.start[0] + SPEED * frame / RATE, self.start[1]

    def heard(self) -> Signal:
        """[ear, sample], by the walker, from half-overlapping slices."""
        sound = Sound(self.recording, SLICE // 2)
        heard = np.zeros((2, self.recording.shape[1]))
        window = np.sin(np.pi * np.arange(SLICE) / SLICE)**2
        for index in range(len(sound.blocks)):
            first = index * SLICE // 2
            place = self.place(first + SLICE / 2)
            heard[:, first:first + SLICE] += sound.slice(index, place) * window
        return heard
