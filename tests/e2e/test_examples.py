"""The examples in which researchers bring their own filters."""
import os
import re
import subprocess
import sys

import numpy as np
import pytest
import soundfile

import ears
from daemon import designed, mismatch_db
from harness import BUILD, ROOT, soundzone


def test_a_method_in_numpy_is_judged_and_played(jackd, start_daemon, small_conf, tmp_path):
    folder = tmp_path / "mine"
    soundzone("design", small_conf, "-o", folder)
    daemon = start_daemon(small_conf, "design.filters=mine")
    printed = subprocess.run(
        [sys.executable, "-B", ROOT / "library/python/examples/own_method.py", small_conf, folder,
         str(daemon.process.pid), str(daemon.port)], check=True, text=True, stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": str(BUILD / "library/python")}).stdout
    print(printed)
    written = {name: ears.read_filters(folder / f"{name}.wav") for name in "ab"}
    assert len(written["a"]) == 2048
    assert mismatch_db(daemon.impulse_responses(), written) < -100
    judge = ears.Judge(ears.line(8, 0.1), None, [(0.25, 1.5)], [(-0.25, 0.5)])
    for whose, taps in ("ours", designed(small_conf)["a"]), ("yours", written["a"]):
        assert float(re.search(rf"{whose}, a: (\S+)", printed)[1]) == pytest.approx(
            judge(taps).mean_contrast_db, abs=1)


def test_octave_reads_our_filters_and_writes_its_own(small_conf, tmp_path):
    ours = {name: 20 * taps for name, taps in designed(small_conf).items()}
    assert abs(ours["a"]).max() > 1
    (tmp_path / "ours").mkdir()
    for name, taps in ours.items():
        soundfile.write(tmp_path / f"ours/{name}.wav", taps, 48000, "FLOAT")
    subprocess.run(["octave-cli", "--norc", "--no-history", ROOT / "library/octave/own_filters.m",
                    tmp_path / "ours", tmp_path / "mine"], check=True)
    taper = np.sqrt(np.sin(np.pi * np.arange(1, 9) / 9))
    assert mismatch_db(designed(small_conf, "design.method=file", "design.filters=mine"),
                       {name: taps * taper for name, taps in ours.items()}) < -100
