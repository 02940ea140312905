"""Plays noise through a daemon during moves, presets, gains and poses, repeats the run from its
record with `render` and `listen`, and prints how well they agree, in dB. CI runs a short one.

    /usr/bin/python3 tests/e2e/replay.py [--seconds 60] [--config conf/listeners.conf]
"""
import argparse
import itertools
import math
import re
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

import ears
import osc
from daemon import Daemon
from harness import ROOT, soundzone
from jackd import Jackd, Recording

FADE_S = 0.06  # a fade of 20 ms, with the wait before it
PIECE_S = 0.05  # for which the model's head stands still


def walk(daemon, seconds, way):
    """Listener a walks and turns, by poses at 100 Hz with 1 mm of jitter, and stops."""
    jitter, start = np.random.default_rng(3), time.monotonic()
    x, y, _ = daemon.status()["zones"][0]["position"]
    while (now := time.monotonic() - start) < seconds:
        turn = math.sin(math.pi * now / seconds) ** 2
        daemon.osc.send("/zone/a/pose", x + 0.2 * way * turn + jitter.normal(0, 1e-3), y,
                        -90 + 20 * turn)
        time.sleep(0.01)


def perform(daemon, seconds, rest_s):
    """Goes round until the time is up, and at least once."""
    end = time.monotonic() + seconds
    for way in itertools.cycle([1, -1]):
        for change in [("/zone/a/xy", 0.25 + 0.15 * way, 1.4), ("/programme/b/gain", -4.5 - way),
                       ("/preset/load", "other"), ("/zone/*/heading", -90 + 10 * way),
                       ("/master/gain", way - 2), ("/preset/load", "first")]:
            daemon.osc.change(*change)
            time.sleep(rest_s)
        walk(daemon, 5 * rest_s + 0.5, way)
        daemon.osc.sync()
        if time.monotonic() > end:
            return


def commands(record):
    """(seconds, address, words) of each."""
    lines = [line.split(" #")[0].split() for line in record.splitlines() if line[0] != "#"]
    return [(float(words[0]), words[1], words[2:]) for words in lines]


def spans(record, start, rate, frames, tail_s):
    """Masks of the frames within a stream of poses, and of the others that are away from any
    change and have no quick filters."""
    tracked, quick, still = np.zeros(frames, bool), np.zeros(frames, bool), np.ones(frames, bool)
    pose = -rate
    for seconds, address, words in commands(record):
        frame = max(round((seconds - start) * rate), 0)
        if address == "/moving":
            quick[frame:] = words == ["T"]
        if address == "/head" and len(words) > 1:
            tracked[max(pose, 0):frame] = frame - pose < rate / 2
            pose = frame
        still[max(frame - round(FADE_S * rate), 0):frame + round(tail_s * rate)] = False
    return tracked, still & ~tracked & ~quick


def runs(mask, least):
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return [slice(first, end) for first, end in edges if end - first >= least]


def error_db(got, wanted, parts):
    """Of the worst part."""
    return max(ears.decibels(np.sum((got[part] - wanted[part]) ** 2) / np.sum(wanted[part] ** 2)
                             + 1e-30) for part in parts)


def band_error_db(got, wanted, parts, rate, bands):
    """The largest difference of level, over the parts, the channels and the third octaves."""
    def levels(sound):
        hz, power = signal.welch(sound, rate, nperseg=4096, axis=0)
        return ears.decibels([power[abs(3 * np.log2(hz / 1000 + 1e-9) - band) < 0.5].sum(axis=0)
                              + 1e-30 for band in bands])
    return max(abs(levels(got[part]) - levels(wanted[part])).max() for part in parts)


def head_at(record, zone, seconds):
    """Its position and heading: of the last pose in force, or else of the zone."""
    known = {}
    for when, address, words in record:
        if when > seconds:
            break
        if address != "/head" or words[0] == f'"{zone}"':
            known[address] = words
    words = known.get("/head", [])[1:] or (known[f"/zone/{zone}/position"]
                                           + known[f"/zone/{zone}/heading"])
    return np.array(words[:3], float), float(words[3])


def at_ears(acoustics, speakers, record, start, rate, parts, step, size=2048):
    """The tests' own model of listener a's ears, within the parts."""
    heard, record = np.zeros((len(speakers), 2)), sorted(commands(record), key=lambda c: c[0])
    for part in parts:
        for first in range(part.start, part.stop, step):
            end = min(first + step, part.stop)
            pose = head_at(record, "a", start + (first + end) / 2 / rate)
            responses = acoustics.impulse_responses(*pose, size=size)
            lead = max(first - size, 0)
            heard[first:end] = signal.fftconvolve(speakers[lead:end, None], responses,
                                                  axes=0).sum(axis=2)[first - lead:end - lead]
    return heard


def replay(jackd, config, folder, acoustics, seconds, rest_s):
    """The figures, in dB. Those of `listen` need `acoustics`, which are of a free field."""
    with Daemon(jackd, config, f"record={folder}", f"state={folder}/state.json") as daemon:
        daemon.osc.change("/preset/save", "first")
        daemon.osc.send_packet(osc.bundle(*(osc.message(*change) for change in [
            ("/design/taps", 3 * daemon.status()["taps"] // 4), ("/zone/b/design/method", "pm"),
            ("/zone/b/x", -0.3), ("/speaker/2/on", 0), ("/speaker/3/delay", 0.1),
            ("/zone/a/gain", -2), ("/preset/save", "other"), ("/preset/load", "first")])))
        daemon.osc.change("/zone/a/y", 1.45)
        status, (inputs, outputs) = daemon.status(), daemon.ports()
        rate = status["jack"]["sample_rate"]
        sounds = 0.02 * np.random.default_rng(1).standard_normal((2, round(seconds * rate)))
        recording = Recording(jackd, dict(zip(inputs.values(), sounds)), outputs)
        time.sleep(2 * rest_s)
        perform(daemon, seconds, rest_s)
        played = recording.result().T[status["jack"]["latency_frames"] - status["delay"]:]
    path = Path(status["record"]["path"])
    record = path.read_text()
    start = float(re.search(r"# (\S+) \S+ sound begins at input a", record)[1])

    for name, sound in zip(inputs, sounds):
        soundfile.write(folder / f"in_{name}.wav", sound, rate, "FLOAT")
    arguments = [config, "--script", path, "--start", start,
                 *(f"-i{name}={folder}/in_{name}.wav" for name in inputs)]
    said = soundzone("render", *arguments, "-o", folder / "again.wav", timeout=3600).stderr
    assert "the run had" not in said and "lacks" not in said, said
    again = soundfile.read(folder / "again.wav", len(played), dtype="float32")[0]
    tracked, still = spans(record, start, rate, len(played), FADE_S + status["taps"] / rate)
    tracked, still = runs(tracked, rate // 4), runs(still, rate // 50)
    figures = {"still spans": len(still), "tracked spans": len(tracked),
               "render, still": error_db(again, played, still),
               "render, tracked": band_error_db(again, played, tracked, rate, ears.WIDE)}
    if not acoustics:
        return figures

    soundzone("listen", *arguments, "-o", folder / "ears", timeout=3600)
    heard = soundfile.read(folder / "ears" / "a.wav", len(played))[0]
    wanted = (at_ears(acoustics, played, record, start, rate, still, len(played))
              + at_ears(acoustics, played, record, start, rate, tracked, int(PIECE_S * rate)))
    speech = signal.butter(6, (315, 4000), "bandpass", fs=rate, output="sos")
    return {**figures,
            "listen, still": max(error_db(*(signal.sosfilt(speech, sound[part], axis=0)
                                            for sound in (heard, wanted)), [slice(None)])
                                 for part in still),
            "listen, tracked": band_error_db(heard, wanted, tracked, rate, ears.SPEECH)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--config", help="one with zones a and b. With it, only `render` is judged")
    options = parser.parse_args()
    acoustics = None if options.config else ears.Acoustics(ears.line())
    with Jackd() as jackd, tempfile.TemporaryDirectory() as folder:
        figures = replay(jackd.start(), options.config or ROOT / "conf" / "lab.conf", Path(folder),
                         acoustics, options.seconds, 0.5)
    for name, value in figures.items():
        print(f"{name}: {value:.3g}")


if __name__ == "__main__":
    main()
