"""Configs, position tables and render scripts, as people, Windows and spreadsheets save them."""
import re

import numpy as np
import pytest
import soundfile
from scipy import signal

from harness import ROOT, sets, soundzone

SCRIPT = (ROOT / "tests" / "e2e" / "samples" / "script-1.txt").read_text()
SAVED = {
    "as it is": lambda text: text.encode(),
    "notepad": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "powershell": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "classic mac": lambda text: ("# café\n" + text).replace("\n", "\r").encode("latin-1"),
    "pasted": lambda text: text.replace(" ", "\xa0").rstrip().encode(),
}
CUES = [line.split("#")[0].replace('"', "").split() for line in SCRIPT.splitlines()]
SHEET = "".join("\t".join(f'"{cell}"' for cell in (row + 4 * [""])[:4]) + "\n"
                for row in [["# time, address"], *CUES])


def filters(conf, folder, *assignments):
    soundzone("design", conf, "-o", folder, *sets(*assignments))
    return soundfile.read(folder / "a.wav")[0]


@pytest.mark.parametrize("way", SAVED)
def test_a_config_and_its_table_give_the_listed_positions_filters(small_conf, tmp_path, way):
    wanted = filters(small_conf, tmp_path, "array.speakers=((-0.5, 0.1, 1), (0.25, 0, 1.5))")
    (tmp_path / "t.txt").write_bytes(SAVED[way]("# x y z\n-0.5 0.1 1\n0.25 0 1.5\n"))
    text = re.sub("array = .*", 'array = { speakers = "t.txt"; };', small_conf.read_text())
    small_conf.write_bytes(SAVED[way](text))
    assert np.array_equal(filters(small_conf, tmp_path), wanted)


@pytest.fixture
def render(small_conf, tmp_path):
    soundfile.write(tmp_path / "in.wav", np.random.default_rng(4).uniform(-0.1, 0.1, 9600), 48000)

    def run(script, status=0):
        (tmp_path / "script").write_bytes(script)
        return soundzone("render", small_conf, "-i", "a=in.wav", "b=in.wav", "-o", "out.wav",
                         "--script", "script", status=status, cwd=tmp_path)
    return run


@pytest.mark.parametrize("script", [*(way(SCRIPT) for way in SAVED.values()), SHEET.encode()],
                         ids=[*SAVED, "spreadsheet"])
def test_the_sample_script_ends_in_the_scene_it_describes(render, small_conf, tmp_path, script):
    render(script)
    last = filters(small_conf, tmp_path, "zones.a.position=0.4,1.2", "design.method=pm",
                   "array.off=3")
    wanted = 0.1 * signal.fftconvolve(soundfile.read(tmp_path / "in.wav")[0][:, None], last, axes=0)
    error = (soundfile.read(tmp_path / "out.wav")[0] - wanted)[4800:]
    assert np.sum(error**2) < 1e-10 * np.sum(wanted**2)


@pytest.mark.parametrize("script, status, cause", [
    ("#DIV/0!\t/zone/a/mute\tT", 2, 'script:1: "#DIV/0!" may be a spreadsheet\'s error'),
    ("0.1\t/zone/a/position\t0\t1\t#N/A", 2, "may be a spreadsheet's error"),
    ('0.1 /design/method "pm', 2, "unclosed quote"),
    ("0.1 /zone/a/xy 0,4 1,2", 2, "script:1"),
    ("", 0, "holds no change"),
    ("#TODO later\n#0.1 /zone/a/mute T", 0, "holds no change"),
])
def test_no_line_of_a_script_is_lost_in_silence(render, script, status, cause):
    assert cause in render(script.encode(), status).stderr
