#!/usr/bin/python3
"""Measures a grid round each seat through JACK, and designs for heads between the microphones.
As a script, it does so at full size, and prints the figures of docs/listeners.md."""
import re
import tempfile
from pathlib import Path

import ears
from harness import sets
from jackd import Jackd
from listening import CONF, filters, judge
from virtual_room import Room

SWEEPS = ("--seconds", 0.3, "--length", 0.2, "--repeats", 1, "--level", -20)


def grid(seats, spacing=0.1, side=5):
    """A square of microphones round each seat, with none at the seat itself."""
    steps = [spacing * (n - (side - 1) / 2) for n in range(side)]
    return tuple((round(x + 0.4 * spacing + i, 3), round(y - 0.3 * spacing + j, 3), 0)
                 for x, y in seats for j in steps for i in steps)


def measured_conf(folder):
    """conf/listeners.conf with its comment's room in place of the simulated one."""
    text = re.sub(r"(?ms)^room = \{.*?^\};", "", CONF.read_text())
    text = re.sub(r"(?ms)^# room = \{.*?^# \};", lambda room: re.sub("(?m)^# ", "", room[0]), text)
    (folder / "lab.conf").write_text(text)
    return folder / "lab.conf"


def measure(server, folder, seating, *keys):
    """Returns the config that uses the measurement."""
    keys = sets(*keys, f"room.microphone_positions={grid(ears.SEATS[seating])}")
    with Room(server, CONF, *keys, "--noise", -100) as room:
        room.measure(CONF, folder / "lab.sofa", *keys, *SWEEPS, "--temperature", 20)
    return measured_conf(folder)


if __name__ == "__main__":
    for seating in reversed(ears.SEATS):
        with Jackd() as jackd, tempfile.TemporaryDirectory() as scratch:
            conf = measure(jackd.start(period=2048), Path(scratch), seating)
            measured, true = (judge(seating)(filters(seating, conf=c)["a"]) for c in (conf, CONF))
        print(f"{seating}: {measured.mean_contrast_db:.1f} dB at a level of "
              f"{measured.mean_level_db:.1f} dB; the true room gives {true.mean_contrast_db:.1f} "
              f"at {true.mean_level_db:.1f}", flush=True)
