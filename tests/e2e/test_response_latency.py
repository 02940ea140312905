"""Responses that start with the converters' delay."""
import re

import h5py
import numpy as np
import pytest
import scipy.io

from daemon import designed, mismatch_db
from harness import DATA, needs_data, sets, soundzone
from test_responses import WOOFERS, woofers, write_folder, write_sofa
from virtual_room import Room

RATE = 48000
SPEAKERS = np.array([(0.1 * x, 0) for x in np.arange(8) - 3.5])
CONFIG = """
array = { count = 8; };
room = { model = "measured"; responses = "set"; };
zones = ({ name = "a"; microphones = (1, 2); }, { name = "b"; microphones = (3, 4); });
"""
LINE = "array={ line = { count = 8; spacing = 0.1; }; }"


def microphones(distance):
    return np.array([(0.5, distance), (0.55, distance), (-0.6, distance), (-0.65, distance + 0.1)])


def free_field(latency_ms, distance=1.5, noise_db=-np.inf):
    """[sample][loudspeaker][microphone], with the pre-ringing of a linear-phase low-pass."""
    paths = np.linalg.norm(SPEAKERS[:, None] - microphones(distance), axis=2)
    after = np.arange(1500 + round(48 * latency_ms))[:, None, None] - 48 * latency_ms \
        - paths / 343 * RATE
    pulses = np.sinc(after / 2) * np.cos(np.pi * np.clip(after / 128, -0.5, 0.5)) ** 2 / paths
    noise = np.random.default_rng(1).normal(size=pulses.shape)
    return pulses + noise * pulses.max() * 10 ** (noise_db / 20)


def placed(distance):
    return [LINE, f"zones.a.position=(0.525, {distance})", f"zones.b.position=(-0.6, {distance})"]


def listed(distance):
    return f"room.microphone_positions={tuple(map(tuple, microphones(distance).tolist()))}"


@pytest.fixture
def conf(tmp_path):
    path = tmp_path / "measured.conf"
    path.write_text(CONFIG)
    return path


def stated_ms(conf, *keys):
    found = re.search(r"latency: ([\d.]+) ms", soundzone("check", conf, *sets(*keys)).stdout)
    return float(found[1]) if found else 0


def levels_db(conf, responses, *keys):
    """Of programme a in both zones, designed from the responses and heard in the true room."""
    write_folder(conf.parent / "set", responses, RATE)
    spectra = [np.fft.rfft(part, 16384, axis=0)
               for part in (free_field(0), designed(conf, *keys)["a"])]
    energy = abs(np.einsum("klm,kl->km", *spectra)[100:2000]) ** 2
    return 10 * np.log10([energy[:, :2].mean(), energy[:, 2:].mean()])


@pytest.mark.parametrize("latency_ms, noise_db, keys", [
    (10, -np.inf, []), (10, -60, []), (42.67, -40, []), (6, -np.inf, []), (100, -30, []),
    (10, -np.inf, placed(1.5)), (20, -50, [*placed(1.5), listed(1.5), "design.target=plane"])])
def test_a_latency_costs_no_level_and_no_contrast(conf, latency_ms, noise_db, keys):
    late = free_field(latency_ms, noise_db=noise_db)
    bright, dark = levels_db(conf, late[round(48 * latency_ms):], *keys)
    late_bright, late_dark = levels_db(conf, late, *keys)
    assert late_bright == pytest.approx(bright, abs=0.5)
    assert noise_db > -60 or late_dark < dark + 1
    travel_ms = 0 if keys else 3.5
    assert stated_ms(conf, *keys) == pytest.approx(latency_ms + travel_ms, abs=0.2 if keys else 1)


def test_the_true_latency_gives_the_filters_of_the_prompt_set(conf):
    write_folder(conf.parent / "set", free_field(0), RATE)
    prompt = designed(conf)
    write_folder(conf.parent / "set", free_field(10), RATE)
    assert mismatch_db(designed(conf, "room.latency=0.01"), prompt) < -80


@pytest.mark.parametrize("distance, keys", [
    (2.5, []), (5, placed(5)), (5, [LINE, listed(5)])])
def test_the_travel_time_is_no_latency(conf, distance, keys):
    write_folder(conf.parent / "set", free_field(0, distance), RATE)
    assert stated_ms(conf, *keys) == 0
    assert mismatch_db(designed(conf, *keys), designed(conf, *keys, "room.latency=0")) < -250


def test_our_own_files_have_had_their_latency_taken_out(conf):
    write_sofa(conf.parent / "set.sofa", free_field(0, 5), RATE)
    assert stated_ms(conf, "room.responses=set.sofa") > 12
    with h5py.File(conf.parent / "set.sofa", "a") as file:
        file.attrs["SoundzoneFormatVersion"] = np.bytes_("1")
    assert stated_ms(conf, "room.responses=set.sofa") == 0


def test_crosstalk_and_a_dead_microphone_hide_no_latency(conf):
    responses = free_field(20)
    responses[3, :, 0] = 0.02 * responses.max()
    responses[:, :, 3] = np.random.default_rng(2).normal(0, 1e-3, responses.shape[:2])
    write_folder(conf.parent / "set", responses, RATE)
    assert stated_ms(conf) == pytest.approx(23.5, abs=1)


def test_a_weak_direct_sound_before_a_strong_reflection_is_kept(conf):
    responses = 0.03 * free_field(25)
    responses[240:] += free_field(25)[:-240]
    write_folder(conf.parent / "set", responses, RATE)
    assert 25 < stated_ms(conf) < 29


def test_a_given_latency_is_obeyed_and_checked(conf):
    write_folder(conf.parent / "set", free_field(10), RATE)
    assert stated_ms(conf, "room.latency=0.005") == 5
    assert "cuts off sound" in soundzone("check", conf, *sets("room.latency=0.0146")).stderr
    assert "last only" in soundzone("check", conf, *sets("room.latency=10"), status=2).stderr


def test_the_virtual_room_plays_the_latency(jackd, conf):
    def arrival(*options):
        with Room(jackd, conf, *options, freewheel=False):
            heard = jackd.record({"room:speaker_1": np.eye(1, 8192)[0]}, ["room:microphone_1"])
        return np.argmax(abs(heard[0]))

    write_folder(conf.parent / "set", free_field(10), RATE)
    assert arrival() - arrival(*sets("room.latency=0.01")) == 480


@needs_data
def test_measured_sets_have_a_latency_only_once_it_is_added(conf):
    for sample in (DATA / "sofa").glob("*.sofa"):
        assert stated_ms(conf, f"room.responses={sample}", "array.count=37",
                         "zones.a.microphones=(1)", "zones.b.microphones=(2)") == 0
    assert stated_ms(WOOFERS, f"room.responses={DATA}/woofers/rirs.mat") == 0
    late = np.pad(woofers(), ((120, 0), (0, 0), (0, 0)))
    scipy.io.savemat(conf.parent / "late.mat", {"rirA": late[:, :, :9], "rirB": late[:, :, 9:]})
    assert stated_ms(WOOFERS, f"room.responses={conf.parent}/late.mat") == 100
