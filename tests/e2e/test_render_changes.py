"""How changes of the filters sound in soundzone render, which runs the daemon's audio path."""
import numpy as np
import pytest
import soundfile
from scipy import signal

from harness import sets, soundzone

RATE = 48000
SCENE = """
array = { line = { count = 8; spacing = 0.1; }; };
zones = ( { name = "a"; position = (0.25, 1.5); }, { name = "b"; position = (-0.25, 0.5); } );
"""


def render(folder, seconds, script, *assignments):
    """A 1 kHz tone as programme a. Returns the outputs, and what was said on standard error."""
    tone = 0.002 * np.sin(2 * np.pi * 1000 * np.arange(int(seconds * RATE)) / RATE)
    soundfile.write(folder / "tone.wav", tone, RATE, subtype="FLOAT")
    (folder / "scene.conf").write_text(SCENE)
    (folder / "script").write_text(script)
    done = soundzone("render", folder / "scene.conf", "-i", f"a={folder / 'tone.wav'}",
                     "-o", folder / "out.wav", "--script", folder / "script", "--period", 128,
                     *sets(*assignments))
    return soundfile.read(folder / "out.wav")[0][:len(tone)], done.stderr


@pytest.mark.parametrize("change", ["/design/target unit", "/speaker/4/gain 12"])
def test_only_a_much_louder_design_rises_over_a_second(tmp_path, change):
    got, said = render(tmp_path, 1.5, f"0.2 {change}", "design.target=speaker")
    db = 10 * np.log10(np.sum(got.reshape(-1, 48 * 8) ** 2, axis=1)[100:])
    rising_ms = np.sum((db > db[0] + 0.5) & (db < db[-1] - 0.5))
    if "unit" in change:
        assert db[-1] - db[0] > 20 and 900 < rising_ms < 1050 and "louder" in said
    else:
        assert 3 < db[-1] - db[0] < 10 and rising_ms < 20 and "louder" not in said


@pytest.mark.parametrize("taps", [2048, 8192, 16384, 49152])
def test_a_move_starts_within_10_ms_and_takes_its_own_fade_time(tmp_path, taps):
    settings = [f"design.taps={taps}", "design.delay=1024", "audio.fade_ms=500",
                "audio.move_fade_ms=5"]
    at = 0.257  # just after a long partition's block has begun
    before, _ = render(tmp_path, 0.3, "", *settings)
    after, _ = render(tmp_path, 0.3, "0 /zone/a/x 0.3", *settings)
    got, _ = render(tmp_path, 0.3, f"{at} /zone/a/x 0.3", *settings)
    tiny = 1e-4 * np.abs(before).max()
    start = np.flatnonzero(np.abs(got - before).max(axis=1) > tiny)[0] / RATE
    end = np.flatnonzero(np.abs(got - after).max(axis=1) > tiny)[-1] / RATE
    assert at <= start < at + 0.01 and 0.004 < end - start < 0.005


def test_a_listener_who_stays_still_hears_a_clean_tone_while_the_other_walks(tmp_path):
    """At 0.3 m/s with new filters every 20 to 60 ms, in the free field."""
    times = np.cumsum(np.random.default_rng(5).uniform(0.02, 0.06, 45))
    script = "".join(f"{time:.4f} /zone/b/x {-0.25 - 0.3 * time:.4f}\n" for time in times)
    got, _ = render(tmp_path, 1.7, script, "design.taps=4096")
    distances = np.hypot(0.25 - 0.1 * (np.arange(8) - 3.5), 1.5)
    window = signal.get_window(("kaiser", 12), len(got) - RATE // 5)
    spectra = np.fft.rfft(got[RATE // 5:] * window[:, None], axis=0)
    hz = np.fft.rfftfreq(len(window), 1 / RATE)
    paths = np.exp(-2j * np.pi * hz[:, None] * distances / 343) / distances
    power = np.abs(np.sum(spectra * paths, axis=1)) ** 2
    beside_db = 10 * np.log10(power[np.abs(hz - 1000) > 50].sum() / power.sum())
    print(f"over 50 Hz from the tone: {beside_db:.1f} dB")
    assert beside_db < -40
