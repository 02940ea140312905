"""conf/listeners.conf, the exact fit and interpolation, by the tests' own model of the ears."""
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile

import between
import ears
import listening
from daemon import designed
from harness import ROOT, sets, soundzone, soundzone_json
from listening import CONF, filters

QUICK = {"draws": 12, "per_band": 16}


def judge(seating, **options):
    return listening.judge(seating, **QUICK, **options)


@pytest.mark.parametrize("seating, contrast, level", [
    ("in line", 17.5, -10), ("staggered", 24, -4), ("side by side", 29.5, -3)])
def test_what_the_listener_hears(seating, contrast, level):
    taps = filters(seating)["a"]
    verdict = judge(seating)(taps)
    assert verdict.mean_contrast_db >= contrast and verdict.mean_level_db >= level
    assert verdict.max_gain_db <= 12
    assert seating == "in line" or listening.unevenness_db(verdict) <= 6
    report = soundzone_json("evaluate", CONF, *sets(*listening.seated(seating)))
    assert report["programmes"][0]["mean"]["ears_contrast_db"] == pytest.approx(
        verdict.mean_contrast_db, abs=1)


def test_the_delay_is_short():
    assert int(re.search(r"with a delay of (\d+)", soundzone("check", CONF).stdout)[1]) <= 512


def test_another_room_needs_only_its_own_keys():
    room = listening.OTHER_ROOM
    verdict = judge("staggered", room=room)(filters("staggered", *listening.room_keys(room))["a"])
    assert verdict.mean_contrast_db >= 21 and verdict.max_gain_db <= 12


@pytest.mark.parametrize("bands", [listening.LOW, listening.HIGH])
def test_no_outer_band_is_worse_than_in_free_field(bands):
    ours, free_field = listening.outer_contrasts("staggered", "a", bands)
    assert min(ours - free_field) >= 0


def test_the_exact_fit_gains_6_db_over_the_cut():
    def contrast(fit):
        keys = sets("design.taps=2048", "design.delay=512", f"design.fit={fit}")
        report = soundzone_json("evaluate", ROOT / "conf" / "room-ism.conf", *keys)
        return report["programmes"][0]["mean"]["contrast_db"]
    assert contrast("exact") >= contrast("cut") + 6


def test_the_daemon_needs_under_400_mb(jackd, start_daemon):
    daemon = start_daemon(CONF, 'audio.connect=""')
    for change in (("/zone/a/xy", 0.4, 1.4), ("/zone/b/heading", -60.0), ("/design/xi", 0.01)):
        daemon.osc.change(*change)
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    assert int(re.search(r"VmHWM:\s+(\d+) kB", status)[1]) * 1024 < 400e6


def test_heads_between_microphones_that_were_measured_through_jack(idle_jackd, tmp_path):
    conf = between.measure(idle_jackd.start(period=2048), tmp_path, "staggered")
    measured, true = (judge("staggered")(filters("staggered", conf=each)["a"])
                      for each in (conf, CONF))
    assert measured.mean_contrast_db >= true.mean_contrast_db - 4


def test_interpolation_beats_the_nearest_microphones_20_cm_apart(tmp_path):
    rate, speakers, seats = 16000, ears.line(), ears.SEATS["staggered"]
    room = ears.Shoebox(ears.THESIS_ROOM.size, ears.THESIS_ROOM.origin, 0.18, 3)
    microphones = between.grid(seats, spacing=0.2, side=4)
    hz = np.fft.rfftfreq(2048, 1 / rate)

    def transfer(points):
        """[loudspeaker, point, frequency]"""
        for speaker in speakers:
            places, amplitudes = room.images(speaker)
            r = np.linalg.norm(np.vstack([speaker, places])[:, None] - points, axis=2)
            phase = (-2 * np.pi / ears.SPEED * r[..., None] * hz).astype(np.float32)
            yield np.einsum("im,imf->mf", np.r_[1, amplitudes][:, None] / (4 * np.pi * r),
                            np.cos(phase) + 1j * np.sin(phase))

    (tmp_path / "responses").mkdir()
    for number, spectra in enumerate(transfer(microphones), 1):
        soundfile.write(tmp_path / f"responses/{number}.wav", np.fft.irfft(spectra).T, rate,
                        "FLOAT")
    conf = tmp_path / "measured.conf"
    conf.write_text(f"""
        audio = {{ sample_rate = {rate}; }};
        array = {{ line = {{ count = 39; spacing = 0.05; }}; }};
        zones = ({{ name = "a"; position = {seats[0]}; }},
                 {{ name = "b"; position = {seats[1]}; }});
        room = {{ model = "measured"; responses = "responses"; normalise = false; latency = 0;
                  reach = 0.4; microphone_positions = {microphones}; }};
        design = {{ lambda = 1e-4; xi = 0.1; taps = 2048; delay = 1024; band = (100, 6000); }};""")
    (x, y), steps = seats[1], (-0.05, 0, 0.05)
    points = [(*seats[0], 0), *((x + dx, y + dy, 0) for dx in steps for dy in steps)]
    true = np.array(list(transfer(points)))
    edges = np.searchsorted(hz, 1000 * 2 ** ((np.arange(-5, 8) - 0.5) / 3))

    def contrast(rule):
        weights = np.fft.rfft(designed(conf, f"room.between={rule}")["a"], axis=0).T
        energy = np.add.reduceat(abs(np.einsum("lmf,lf->mf", true, weights)) ** 2, edges, 1)[:, :-1]
        return ears.decibels(energy[0] / energy[1:].mean(axis=0)).mean()
    nearest, interpolated = contrast("nearest"), contrast("interpolate")
    print(f"nearest {nearest:.1f} dB, interpolated {interpolated:.1f} dB")
    assert interpolated >= nearest + 6
