"""Moves listeners by poses through a real jackd, and judges what their ears get where they really
are when the sound arrives. It depends on the machine's speed, so it is a benchmark.

    /usr/bin/python3 tests/e2e/walking.py [--only walk] [--instants 16] [--set KEY=VALUE]

Contrast: one programme plays noise, and all outputs are recorded. At each of some instants, they
are convolved with the room's responses to the ears at that instant, and 11 ms are kept. "Still" is
the same noise through the filters that the daemon settles to for the very same poses.
Sidebands: the listener who stays plays 1 kHz. All that reaches their ears from over 50 Hz away is
set against the tone.
"""
import argparse
import sys
import time
from dataclasses import dataclass
from functools import lru_cache
from typing import Callable

import numpy as np
from scipy import signal

import ears
import osc
from daemon import Daemon
from harness import ROOT
from jackd import Jackd, Recording

RATE, PERIOD, POSES_PER_S = 48000, 128, 100
JITTER = (1e-3, 1e-3, 1e-3, 0.3)  # metres and degrees
REST_S, RUN_UP_S = 0.6, 0.6  # before a movement, and of its start, neither of which is judged
BLOCK, INSTANT, KEPT = 16384, 12800, 512  # samples; the room's responses are shorter than INSTANT
HZ = np.fft.rfftfreq(BLOCK, 1 / RATE)
USED = (HZ > 240) & (HZ < 5100)
MOST_LOSS_DB, MOST_SIDEBANDS_DB = 3, -40
SEAT_A, SEAT_B = (0.25, 1.5, 0, -90), (-0.25, 0.5, 0, -90)


@dataclass
class Movement:
    """Each listener's (x, y, z, heading) at a time from 0 to `seconds`."""
    label: str
    seconds: float
    a: Callable
    b: Callable = lambda t: SEAT_B
    stays: str = "b"  # the listener who does not move, if any

    def poses(self, t):
        return [tuple(map(float, path(max(t, 0)))) for path in (self.a, self.b)]


MOVEMENTS = {
    "walk": Movement("0.3 m/s", 4, lambda t: (-0.3 + 0.3 * t, 1.5, 0, -90)),
    "near": Movement("0.3 m/s, listener b", 4, lambda t: SEAT_A,
                     lambda t: (-0.9 + 0.3 * t, 0.5, 0, -90), stays="a"),
    "fast": Movement("1 m/s", 2.4, lambda t: (-1.2 + t, 1.5, 0, -90)),
    "sway": Movement("sway, 5 cm at 0.5 Hz", 4.6,
                     lambda t: (0.25 + 0.05 * np.sin(np.pi * t), 1.5, 0, -90)),
    "turn": Movement("turn, 90 degrees/s", 2.4, lambda t: (0.25, 1.5, 0, -225 + 90 * t)),
    "both": Movement("both, 0.3 m/s", 3, lambda t: (0.3 * t, 1.5, 0, -90),
                     lambda t: (-0.3 * t, 0.5, 0, -90), stays=""),
}


class Rig:
    def __init__(self, server, daemon, room):
        self.server, self.daemon = server, daemon
        self.inputs, self.outputs = daemon.ports()
        self.acoustics = ears.Acoustics(ears.line(), room)
        self.sphere = self.acoustics.sphere(HZ[USED])
        self.random = np.random.default_rng(1)

    @lru_cache(maxsize=80)
    def transfer(self, pose):
        return self.acoustics.transfer(HZ[USED], pose[:3], pose[3], self.sphere)

    @lru_cache(maxsize=2)
    def responses(self, pose):
        return self.acoustics.impulse_responses(pose[:3], pose[3])

    def seat(self, poses):
        """Returns once no listener is tracked, and the zones are there with their own filters."""
        self.daemon.wait_for_status(lambda status: all(
            zone["tracking"]["state"] != "tracked" for zone in status["zones"]))
        self.daemon.osc.send_packet(osc.bundle(*(
            message for zone, pose in zip("ab", poses) for message in (
                osc.message(f"/zone/{zone}/position", *pose[:3]),
                osc.message(f"/zone/{zone}/heading", pose[3])))))
        self.daemon.osc.sync()

    def play(self, movement, zone, samples):
        """The outputs as [frame, loudspeaker], the frame at each time of the movement, and the
        statuses. The dummy driver loses time when it is late, so its callbacks are counted."""
        self.seat(movement.poses(0))
        time.sleep(1)  # a gap in which a listener can have got to the start
        recording = Recording(self.server, {self.inputs[zone]: samples}, self.outputs)
        start, times, statuses = time.monotonic() + REST_S, [], []
        for step in range(round((REST_S + movement.seconds + 0.2) * POSES_PER_S)):
            time.sleep(max(0, start - REST_S + step / POSES_PER_S - time.monotonic()))
            poses = self.random.normal(movement.poses(time.monotonic() - start), JITTER)
            self.daemon.osc.send_packet(osc.bundle(*(
                osc.message(f"/zone/{name}/pose", *pose) for name, pose in zip("ab", poses))))
            if step % 20 == 0:
                times.append(time.monotonic() - start)
                statuses.append(self.daemon.status())
        callbacks = np.array([status["audio"]["callbacks"] for status in statuses])
        lost = np.subtract(times, times[0]) * RATE - (callbacks - callbacks[0]) * PERIOD
        errors = self.daemon.osc.take_errors()
        assert not errors, errors[0]
        return (recording.result().T,
                lambda t: round((REST_S + t) * RATE - np.interp(t, times, lost)), statuses)

    def band_energies(self, outputs, poses):
        """[listener, band] at the block's instant. Each band fades into its neighbours."""
        spectra = np.fft.rfft(outputs * signal.windows.tukey(BLOCK, 0.1)[:, None], axis=0)[USED]
        apart = 3 * np.log2(HZ[USED] / 1000) - np.array(ears.SPEECH)[:, None]
        bands = np.cos(np.pi / 2 * np.clip(apart, -1, 1))
        heard = np.zeros((len(poses), 2, len(bands), BLOCK), complex)
        for listener, pose in zip(heard, poses):
            pressure = (self.transfer(pose) @ spectra[..., None])[..., 0].T
            listener[..., np.flatnonzero(USED)] = pressure[:, None] * bands
        kept = np.fft.ifft(heard)[..., INSTANT - KEPT // 2:INSTANT + KEPT // 2]
        return np.sum(abs(kept) ** 2, axis=(1, 3))


def contrast_db(energies, zone):
    """From a list of Rig.band_energies."""
    a, b = ears.decibels(np.sum(energies, axis=0))
    return np.mean(a - b if zone == "a" else b - a)


def block_at(samples, frame):
    return samples[frame - INSTANT:][:BLOCK]


def stand_still(rig, movement, noise, instants):
    energies = {"a": [], "b": []}
    for t in instants:
        poses = movement.poses(t)
        rig.seat(poses)
        for zone, filters in rig.daemon.impulse_responses().items():
            frame = round((REST_S + t) * RATE)
            outputs = signal.fftconvolve(noise[frame - INSTANT - len(filters):][:2 * BLOCK, None],
                                         filters, axes=0)[len(filters):][:BLOCK]
            energies[zone].append(rig.band_energies(outputs, poses))
    return [contrast_db(energies[zone], zone) for zone in "ab"]


def move(rig, movement, noise, instants):
    """Each programme's contrast, the designs a second, and the lead in ms."""
    contrasts = []
    for zone in "ab":
        outputs, frame_at, statuses = rig.play(movement, zone, noise)
        contrasts.append(contrast_db([rig.band_energies(
            block_at(outputs, frame_at(t)), movement.poses(t)) for t in instants], zone))
    first, last = statuses[len(statuses) // 2], statuses[-1]
    designs = last["design"]["count"] - first["design"]["count"]
    return (contrasts, designs / (last["uptime_s"] - first["uptime_s"]),
            last["zones"][0]["tracking"]["lead_ms"])


def sidebands_db(rig, movement, frames):
    """At the worse ear of the listener who stays."""
    tone = 0.02 * np.sin(2 * np.pi * 1000 * np.arange(frames) / RATE)
    outputs, frame_at, _ = rig.play(movement, movement.stays, tone)
    responses = rig.responses(SEAT_A if movement.stays == "a" else SEAT_B)
    heard = sum(signal.fftconvolve(outputs[:, [n]].astype(float), responses[..., n], axes=0)
                for n in range(outputs.shape[1]))[frame_at(0):frame_at(movement.seconds)]
    hz, power = signal.welch(heard, RATE, "blackmanharris", 16384, 12288, axis=0)
    far = abs(hz - 1000) > 50
    return ears.decibels(power[far].sum(axis=0) / power[~far].sum(axis=0)).max()


def judge(rig, name, count):
    """Prints a movement's rows, and returns its checks."""
    movement, checks = MOVEMENTS[name], []
    instants = np.linspace(RUN_UP_S, movement.seconds, count, endpoint=False)
    noise = rig.random.normal(0, 0.01, round((REST_S + movement.seconds + 0.4) * RATE))
    still = stand_still(rig, movement, noise, instants)
    print(f"{movement.label:22}{'still':12}{still[0]:6.1f}{still[1]:6.1f}", flush=True)
    for predict in (True, False):
        rig.daemon.osc.change("/tracker/predict", predict)
        moving, designs, lead_ms = move(rig, movement, noise, instants)
        sidebands = sidebands_db(rig, movement, len(noise)) if movement.stays else np.nan
        print(f"{'':22}{'predicted' if predict else 'unpredicted':12}{moving[0]:6.1f}"
              f"{moving[1]:6.1f}{sidebands:11.1f}{designs:11.1f}{lead_ms:9.0f}", flush=True)
        if predict and name in ("walk", "near"):
            loss = max(np.subtract(still, moving))
            checks.append((loss <= MOST_LOSS_DB, f"{movement.label} costs {loss:.1f} dB"))
        if predict and movement.stays:
            checks.append((sidebands <= MOST_SIDEBANDS_DB,
                           f"{movement.label}: sidebands at {sidebands:.1f} dB"))
    return checks


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n\n")[0])
    parser.add_argument("--only", action="append", choices=MOVEMENTS)
    parser.add_argument("--instants", type=int, default=16)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--config", default=ROOT / "conf" / "listeners.conf",
                        help="with the line of 39 loudspeakers in the thesis's room")
    options = parser.parse_args()
    with Jackd() as server:
        server.start(rate=RATE, period=PERIOD)
        with Daemon(server, options.config, 'audio.connect=""', 'state=""', *options.set) as daemon:
            daemon.osc.sync()
            rig = Rig(server, daemon, ears.THESIS_ROOM)
            print(f"{'contrast of programme':>34}     a     b  sidebands  designs/s  lead ms")
            checks = [check for name in options.only or MOVEMENTS
                      for check in judge(rig, name, options.instants)]
            print(f"{daemon.status()['jack']['xruns']} xruns")
    for passed, text in checks:
        print("ok  " if passed else "FAIL", text)
    return not all(passed for passed, _ in checks)


if __name__ == "__main__":
    sys.exit(main())
