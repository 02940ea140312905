"""Plays noise through conf/lab.conf while both listeners are dragged about, and checks that memory
stays flat, every sample is finite and the audio callback is quick. Too long for CI. With --tracked
it is conf/listeners.conf, and both listeners walk, turn and rest, by poses with 1 mm of jitter.

    /usr/bin/python3 tests/e2e/soak.py [--seconds 600] [--tracked]
"""
import argparse
import math
import sys
import tempfile
import time

import numpy as np

from daemon import Daemon
from harness import ROOT
from jackd import Jackd, Recording

PERIOD, RATE, MOVES_PER_S = 128, 48000, 200
MOST_GROWTH_MB = 0.5
JITTER = np.random.default_rng(2)


def drag(zone, speed, now):
    """The paths cross, and pass over the array."""
    return f"/zone/{zone}/xy", math.sin(speed * now), 1 + math.cos(1.3 * speed * now)


def walk(zone, speed, now):
    """Both rest for 3 s in every 15, so that their filters settle."""
    way = speed * (12 * (now // 15) + min(now % 15, 12))
    pose = (math.sin(way), (1.6 if zone == "a" else 0.7) + 0.2 * math.cos(1.3 * way), 0,
            -90 + 60 * math.sin(2 * way))
    return f"/zone/{zone}/pose", *JITTER.normal(pose, (1e-3, 1e-3, 1e-3, 0.3))


def steer(daemon, seconds, message):
    """Returns the resident memory at each second."""
    memory, start = [], time.monotonic()
    for move in range(seconds * MOVES_PER_S):
        now = move / MOVES_PER_S
        time.sleep(max(0, start + now - time.monotonic()))
        zone, speed = (("a", 0.7), ("b", -0.45))[move % 2]
        daemon.osc.send(*message(zone, speed, now))
        if move % MOVES_PER_S == 0:
            memory.append(daemon.status()["resident_mb"])
    return memory


def soak(seconds, tracked):
    config = ROOT / "conf" / ("listeners.conf" if tracked else "lab.conf")
    with Jackd() as server, tempfile.TemporaryDirectory() as folder:
        server.start(rate=RATE, period=PERIOD)
        with Daemon(server, config, f'state="{folder}/state"') as daemon:
            daemon.osc.sync()
            inputs, outputs = daemon.ports()
            noise = np.random.default_rng(1).normal(0, 0.1, (len(inputs), RATE))
            recording = Recording(server, dict(zip(inputs.values(), noise)), outputs, seconds)
            memory = steer(daemon, seconds, walk if tracked else drag)
            recording.result()
            return memory, recording.peak, daemon.status(), daemon.osc.take_errors()


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n\n")[0])
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--tracked", action="store_true")
    memory, peak, status, errors = soak(**vars(parser.parse_args()))
    audio, design = status["audio"], status["design"]
    tenths = [np.median(part) for part in np.array_split(memory, 10)]
    quarter_us = 1e6 * PERIOD / RATE / 4
    checks = [
        (tenths[-1] - tenths[1] < MOST_GROWTH_MB,
         f"resident MB in each tenth of the run: {np.round(tenths, 2)}; {max(memory):.1f} at most"),
        (0 < peak <= 10 ** (-1 / 20), f"largest sample at any port: {peak:.3f}"),
        (not errors and not design["failed"],
         f"{design['count']} designs, {design['failed']} failed, {len(errors)} moves refused"),
        *((audio[name]["p999"] < quarter_us, f"{name}: {audio[name]}; p999 under {quarter_us:.0f}")
          for name in ("callback_cpu_us", "callback_wall_us"))]
    print(f"{audio['callbacks']} callbacks, scheduling {audio['scheduling']}, "
          f"{status['jack']['xruns']} xruns")
    for passed, text in checks:
        print("ok  " if passed else "FAIL", text)
    return not all(passed for passed, _ in checks)


if __name__ == "__main__":
    sys.exit(main())
