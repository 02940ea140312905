"""soundzone render, against convolution of the exported filters."""
import numpy as np
import pytest
import soundfile
from scipy import signal

from harness import ROOT, sets, soundzone

CONF = ROOT / "conf" / "thesis-setup2.conf"
RATE = 48000


def write(path, samples, rate=RATE):
    soundfile.write(path, samples, rate, subtype="FLOAT")
    return soundfile.read(path)[0]


def filters(folder, *assignments):
    soundzone("design", CONF, "-o", folder, *sets(*assignments))
    return {zone: soundfile.read(folder / f"{zone}.wav")[0] for zone in "ab"}


def render(folder, *options, script=None, status=0):
    inputs = [word for path in sorted(folder.glob("in-?.wav"))
              for word in ("-i", f"{path.stem[-1]}={path}")]
    if script is not None:
        (folder / "script").write_text(script)
        options += ("--script", folder / "script")
    done = soundzone("render", CONF, *inputs, "-o", folder / "out.wav", *options, status=status)
    return done.stderr if status else soundfile.read(folder / "out.wav")[0]


def error_db(got, wanted):
    return 10 * np.log10(np.sum((got - wanted)**2) / np.sum(wanted**2))


@pytest.fixture
def noise(tmp_path):
    random = np.random.default_rng(7)
    return {zone: write(tmp_path / f"in-{zone}.wav", 0.02 * random.standard_normal(24000))
            for zone in "ab"}


def convolved(noise, bank):
    return sum(signal.fftconvolve(noise[zone][:, None], bank[zone], axes=0) for zone in noise)


@pytest.mark.parametrize("period", [16, 128, 1000])
def test_a_still_scene_is_the_plain_convolution(tmp_path, noise, period):
    trim = "array.trim=({ speaker = 3; gain_db = -2; delay_ms = 0.11; invert = true; })"
    wanted = convolved(noise, filters(tmp_path / "new" / "folder", trim))
    got = render(tmp_path, "--period", period, *sets(trim))
    assert got.shape == wanted.shape
    assert error_db(got, wanted) < -100


def test_a_script_changes_the_scene_on_time(tmp_path, noise):
    got = render(tmp_path, script="\ufeff# a move\r\n0.2 /design/rses T\r\n"
                                  "0.2 /zone/a/xy 0.6 1.2\r\n"
                                  "0 /master/gain -20 # from the start")
    before = 0.1 * convolved(noise, filters(tmp_path))
    after = 0.1 * convolved(noise, filters(tmp_path, "design.subarray=rses",
                                           "zones.a.position=(0.6, 1.2)"))
    change, faded = int(0.2 * RATE), int(0.225 * RATE)
    assert error_db(got[:change], before[:change]) < -100
    assert error_db(got[faded:], after[faded:]) < -100


def test_a_jumping_listener_makes_no_click(tmp_path):
    """Nothing above 3 kHz is within 60 dB of a 1 kHz tone, at any moment, on any output."""
    write(tmp_path / "in-a.wav", 0.25 * np.sin(2 * np.pi * 1000 * np.arange(2 * RATE) / RATE))
    random = np.random.default_rng(3)
    script = "".join(f"{0.05 * n} /zone/a/xy {random.uniform(-1, 1)} {random.uniform(0.8, 2.5)}\n"
                     for n in range(40))
    got = render(tmp_path, script=script)
    high = signal.firwin(401, 2600, window=("kaiser", 12), pass_zero=False, fs=RATE)
    middle = slice(RATE // 4, 7 * RATE // 4)
    rest = signal.fftconvolve(got, high[:, None], mode="same", axes=0)[middle]
    assert np.ptp(np.abs(got[middle]).reshape(-1, 2400, 39).max(axis=1), axis=0).min() > 0.001
    assert (np.abs(rest).max(axis=0) < 1e-3 * np.abs(got[middle]).max(axis=0)).all()


def test_nothing_passes_the_ceiling(tmp_path):
    loud = 50 * np.random.default_rng(1).standard_normal(12000)
    loud[[100, 2000, 3000]] = np.nan, np.inf, 1e30
    write(tmp_path / "in-a.wav", loud)
    peak = np.abs(render(tmp_path, *sets("audio.ceiling_db=-12"))).max()
    assert 0.2 < peak <= 10**(-12 / 20)


@pytest.mark.parametrize("script, cause", [
    ("0.1 /zone/a/xy 0 1\n\n9 /zone/c/xy 0 1", "script:3: /zone/c/xy: no zone is named"),
    ("/zone/a/xy 0 1", "script:1: a line starts with a time"),
    ("0,5 /zone/a/xy 0 1", "script:1: a line starts with a time"),
    ("1 /design/delay 4096", "delay"),
])
def test_a_bad_script_leaves_the_old_output(tmp_path, noise, script, cause):
    (tmp_path / "out.wav").write_text("precious")
    assert cause in render(tmp_path, script=script, status=2)
    assert (tmp_path / "out.wav").read_text() == "precious"
    assert not list(tmp_path.glob("*.part"))


def test_bad_inputs_are_named(tmp_path):
    path = tmp_path / "in-a.wav"
    write(path, np.ones(1000))
    assert "would be overwritten" in soundzone("render", CONF, "-i", f"a={path}", "-o", path,
                                               status=2).stderr
    whole = path.read_bytes()
    for damaged, cause in ((whole[:2000], "truncated"), (b"", "empty"), (b"words" * 9, "no sound")):
        path.write_bytes(damaged)
        assert cause in render(tmp_path, status=2)
    assert not (tmp_path / "out.wav").exists()
