"""The README's demo, from the built programs."""
import re
import signal
import subprocess
import sys
import urllib.request
from pathlib import Path

import soundfile

from harness import ROOT


def children_of(pid):
    return [int(child) for listing in Path(f"/proc/{pid}/task").glob("*/children")
            for child in listing.read_text().split()]


def test_the_demo_shows_the_thesis_gain_serves_the_page_and_leaves_nothing(tmp_path):
    demo = subprocess.Popen([sys.executable, "-B", ROOT / "tools" / "demo" / "demo.py", "--stay"],
                            cwd=tmp_path, stdout=subprocess.PIPE, text=True)
    try:
        text = ""
        for line in demo.stdout:
            text += line
            if "http://" in line:
                break
        with urllib.request.urlopen(re.search(r"http://127\.0\.0\.1:\d+/", text)[0]) as page:
            assert b"<html" in page.read()
        children = children_of(demo.pid)
    finally:
        demo.send_signal(signal.SIGTERM)
    assert demo.wait(60) == 0
    assert len(children) == 2 and not any(Path(f"/proc/{pid}").exists() for pid in children)

    # The means of the reference table's rows for setup 2, without and with RSES6.
    rows = [(float(db), int(on)) for db, on in re.findall(r"^\D.{25} +(\S+) dB, +(\d+) on", text,
                                                          re.MULTILINE)]
    assert abs(rows[0][0] - 11.2) < 0.5 and rows[0][1] == 39
    assert abs(rows[1][0] - 18.5) < 0.5 and rows[1][1] == 21
    assert rows[4][0] > 30
    # At the ears in the room, as `listening.py` finds them.
    ears = {row.strip(): float(db) for row, db in re.findall(r"(?m)^(\D.{25}) +(\S+) dB ", text)}
    assert abs(ears["The thesis's setup 2"] - 0.4) < 1.5
    assert abs(ears["RSES on, with offset 6"] - 4.6) < 1.5
    assert ears["For heads in the room"] > 24
    held, following = map(float, re.findall(r"Zone b \D+? (\S+) dB", text))
    assert following > held + 3
    for zone in "ab":
        heard, rate = soundfile.read(tmp_path / "demo-output" / f"listener-{zone}.wav")
        assert len(heard) > 10 * rate and 0.1 < abs(heard).max() < 1
