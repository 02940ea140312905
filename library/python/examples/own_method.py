"""A method of one's own: designed in NumPy, judged at the ears, and then played live.

usage: python3 own_method.py CONF DIR [PID PORT]

It writes DIR/<zone>.wav for a config with two zones. PID and PORT are those of a daemon whose
design.filters is DIR. Writing needs python3-soundfile.
"""
import os
import signal
import sys
import time
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

import soundzone

TAPS, DELAY = 2048, 512


def design(scene: soundzone.Scene, own: str, other: str) -> NDArray[np.float64]:
    """Delay-and-sum, less its part along the strongest directions that reach the other listener."""
    hz = np.fft.rfftfreq(TAPS, 1 / scene.rate)[1:]
    x, y, _ = scene[f"zones.{other}.position"]
    dark = np.hstack([
        scene.changed({f"zones.{other}.position": (x + dx, y + dy)}).transfer(other, hz, dark=True)
        for dx, dy in [(0, 0), (0.03, 0), (-0.03, 0), (0, 0.03), (0, -0.03)]])
    bright = scene.transfer(own, hz)[:, 0]  # [frequency, loudspeaker]
    _, strength, directions = np.linalg.svd(dark, full_matrices=False)
    share = strength ** 2 / (strength ** 2 + 0.01 * strength[:, :1] ** 2)
    beam = bright.conj() / np.sum(abs(bright) ** 2, axis=1, keepdims=True)
    beam -= np.einsum("fkl,fk,fkm,fm->fl", directions.conj(), share, directions, beam)
    high_pass = hz ** 4 / (hz ** 4 + 200 ** 4)
    beam *= (high_pass * np.exp(-2j * np.pi * hz * DELAY / scene.rate))[:, None]
    return np.asarray(np.fft.irfft(np.pad(beam, ((1, 0), (0, 0))), TAPS, axis=0).T)


scene, folder = soundzone.Scene.load(sys.argv[1]), Path(sys.argv[2])
first, second = scene.inputs
filters = np.array([design(scene, first, second), design(scene, second, first)])

for name, taps in ("ours", None), ("yours", filters):
    for programme in scene.evaluate(taps)["programmes"]:
        print(f"{name}, {programme['name']}: "
              f"{programme['mean']['ears_contrast_db']:.1f} dB at the ears")

folder.mkdir(exist_ok=True)
for name, each in zip(scene.inputs, filters):
    soundfile.write(folder / f"{name}.wav", each.T, round(scene.rate), "FLOAT")

if len(sys.argv) > 3:
    with soundzone.Client(port=int(sys.argv[4])) as daemon:
        reloads = daemon.status()["config"]["reloads"]
        os.kill(int(sys.argv[3]), signal.SIGHUP)
        while (config := daemon.status()["config"])["reloads"] == reloads:
            time.sleep(0.05)
        if config["error"]:
            sys.exit(config["error"])
        daemon.send("/design/method", "file")
