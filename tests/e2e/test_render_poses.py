"""Poses in soundzone render's scripts."""
import numpy as np
import pytest
import soundfile

from daemon import SMALL
from harness import sets, soundzone

RATE, HZ = 48000, 3000
SPEAKERS = np.c_[(np.arange(8) - 3.5) * 0.1, np.zeros(8)]


def render(folder, seconds, lines, *assignments, status=0):
    """A tone as programme a. Returns the outputs, and what was said on standard error."""
    tone = 0.01 * np.sin(2 * np.pi * HZ * np.arange(int(seconds * RATE)) / RATE)
    soundfile.write(folder / "tone.wav", tone, RATE, subtype="FLOAT")
    (folder / "scene.conf").write_text(SMALL)
    (folder / "script").write_text("\n".join(lines))
    done = soundzone("render", folder / "scene.conf", "-i", f"a={folder / 'tone.wav'}", "-o",
                     folder / "out.wav", "--script", folder / "script", *sets(*assignments),
                     status=status)
    return None if status else soundfile.read(folder / "out.wav")[0][:len(tone)], done.stderr


def poses(seconds, x, jitter=1e-3):
    noise = np.random.default_rng(1)
    return [f"{t:.2f} /zone/a/pose {x(t) + noise.normal(0, jitter)} 1.5 -90"
            for t in np.arange(0, seconds, 0.01)]


def aimed_at(outputs, t):
    """The x at which 1 ms of the tone is loudest, on the listener's line, and the way to it."""
    frames = np.arange(round(t * RATE) - 24, round(t * RATE) + 24)
    phasors = np.exp(-2j * np.pi * HZ * frames / RATE) @ outputs[frames]
    xs = np.arange(-0.6, 0.6, 5e-4)
    ways = np.hypot(xs[:, None] - SPEAKERS[:, 0], 1.5)
    best = abs(np.exp(-2j * np.pi * HZ * ways / 343) @ phasors).argmax()
    return xs[best], ways[best].mean()


@pytest.mark.parametrize("fade_ms", [5, 40])
def test_the_beam_meets_a_walker(tmp_path, fade_ms):
    """With a long modelling delay, which must not count."""
    def lag_ms(*more):
        outputs, _ = render(tmp_path, 1.2, poses(1.2, lambda t: 0.8 * t - 0.6), "design.method=ds",
                            "design.taps=4096", "design.delay=2048",
                            f"audio.move_fade_ms={fade_ms}", *more)
        aims = {t: aimed_at(outputs, t) for t in np.arange(0.5, 1.1, 0.007)}
        return 1000 * np.mean([t + way / 343 - (x + 0.6) / 0.8 for t, (x, way) in aims.items()])

    assert lag_ms() == pytest.approx(0, abs=4)
    assert lag_ms("tracker.predict=false") > fade_ms + 8


@pytest.mark.parametrize("keys", [(), ("zones.b.shape=head", "tolerance.position=0.02",
                                       "design.fit=exact")])
def test_a_listener_who_stops_gets_the_scenes_own_filters_and_keeps_them(tmp_path, keys):
    lines = poses(3, lambda t: 0.25 + 0.2 * min(t, 0.5), jitter=0)
    lines[200:203] = ["2 /zone/a/pose nan 1.5 -90", "2.01 /zone/a/pose 7 1.5 -90"]
    got, said = render(tmp_path, 3, lines, *keys)
    wanted, _ = render(tmp_path, 3, ["0 /zone/a/x 0.35"], *keys)
    assert abs(got - wanted)[int(1.7 * RATE):].max() < 2e-3 * abs(wanted).max()
    assert "script:201: zone a is lost" in said


def test_a_malformed_pose_is_refused(tmp_path):
    assert "script:1: /zone/a/pose: takes x, y and heading" in render(
        tmp_path, 0.1, ["0.05 /zone/a/pose 0.3 1.5"], status=2)[1]
