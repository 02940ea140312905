"""Stereo and binaural programmes with conf/listeners.conf, by the tests' own model of the ears."""
import numpy as np
import pytest

import ears
from daemon import designed
from harness import ROOT

OWN, OTHER = ears.SEATS["side by side"]
SIZE = 65536
BINS = np.arange(140, 2049, 3)  # 100 Hz to 1.5 kHz
HZ = BINS * 48000 / SIZE
SIDES = {"film_left": 30, "film_right": -30}


def filters_for(channels, *assignments):
    return designed(
        ROOT / "conf/listeners.conf", f"zones.a.position={OWN}", f"zones.b.position={OTHER}",
        f'programmes=({{name = "film"; zones = ("a"); channels = "{channels}";}},'
        '{name = "b"; zones = ("b");})', *assignments)


@pytest.fixture(scope="module")
def judge():
    return ears.Judge(ears.line(), ears.THESIS_ROOM, [OWN], [OTHER], draws=8, per_band=16)


@pytest.fixture(scope="module")
def room():
    return ears.Acoustics(ears.line(), ears.THESIS_ROOM).transfer(HZ, OWN)


def test_a_binaural_channel_reaches_its_own_ear_alone(judge):
    filters = filters_for("binaural")
    for ear, name in enumerate(SIDES):
        weights = np.fft.rfft(filters[name], judge.size, axis=0)[judge.bins, :, None]
        own, other = ((abs(h @ weights) ** 2).reshape(len(judge.bands), -1, h.shape[1]).mean(axis=1)
                      for h in (judge.bright, judge.dark))
        over_ear = ears.decibels(own[:, ear] / own[:, 1 - ear])
        over_listener = ears.decibels(own[:, ear] / other.mean(axis=1))
        print(f"{name}: {over_ear.mean():.1f} dB over the other ear (least {over_ear.min():.1f}), "
              f"{over_listener.mean():.1f} dB over the other listener")
        assert over_ear.mean() >= 18 and over_listener.mean() >= 26


def differences(pressure, hz):
    """How much louder and earlier white noise is at the left ear: dB, and µs by correlation."""
    lags = np.arange(-800, 801)
    cross = np.exp(-2e-6j * np.pi * np.outer(lags, hz)) @ (pressure[:, 0] * pressure[:, 1].conj())
    left, right = ears.decibels(np.sum(abs(pressure) ** 2, axis=0))
    return np.array([left - right, lags[cross.real.argmax()]])


def errors(room, taps, side, low, high):
    """Against those of a source that many degrees to the left."""
    some, angle = (HZ >= low) & (HZ <= high), np.radians(-90 + side)
    source = ears.Acoustics([np.add(OWN, 1.5 * np.array([np.cos(angle), np.sin(angle)]))])
    wanted = differences(source.transfer(HZ[some], OWN)[..., 0], HZ[some])
    assert (wanted * side > 0).all()
    heard = room[some] @ np.fft.rfft(taps, SIZE, axis=0)[BINS[some], :, None]
    return differences(heard[..., 0], HZ[some]) - wanted


@pytest.mark.parametrize("keys, holds", [([], True), (["design.stereo_image=0"], False)])
def test_a_stereo_channel_sounds_from_30_degrees(room, judge, keys, holds):
    filters = filters_for("stereo", *keys)
    centres = np.array([200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1400])
    for name, side in SIDES.items():
        whole = errors(room, filters[name], side, 100, 1500)
        bands = np.array([errors(room, filters[name], side, hz / 2 ** (1 / 6), hz * 2 ** (1 / 6))
                          for hz in centres])
        print(f"{keys} {name}: off by {whole[0]:.1f} dB and {whole[1]:.0f} µs; in bands by "
              f"{bands[:, 0].round(1)} dB and {bands[:, 1]} µs; contrast "
              f"{judge(filters[name]).mean_contrast_db:.1f} dB")
        assert (abs(np.vstack([whole, bands])) <= (2, 100)).all() == holds
