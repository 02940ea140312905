"""The papers' results, from the exported taps and with NumPy as the judge."""
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.linalg

from ears import Acoustics, Shoebox
from equations import (SPEED, circle, conf, db, design, difference_db, disc, energy, grid, line,
                       pressure_matching, response, transfer)
from harness import soundzone, soundzone_json


@pytest.fixture(scope="module")
def printed():
    """The figures of `soundzone papers`, in order, by paper."""
    figures = {}
    for row in soundzone_json("papers")["rows"]:
        figures.setdefault(row["paper"], []).append(row["ours_db"])
    return figures


def test_an_unknown_paper_is_refused():
    assert "lee, jacobsen" in soundzone("papers", "li", status=2).stderr


def test_thesis_gains_are_within_2_db_of_those_it_measured(printed):
    assert printed["thesis"][:4] == pytest.approx([9, 7, 12, 9], abs=2)


def lee_correlation(centre):
    """In free field each block of the matrix is a sum of sinc functions."""
    points = centre + np.array([0.1j, -0.09 - 0.05j, 0.09 - 0.05j])
    distance = abs(points[:, None] - circle(3, 2.0))
    lag = np.arange(640)

    def block(a, b):
        gain = 1 / (16 * np.pi ** 2 * distance[:, a] * distance[:, b])
        offset = (distance[:, a] - distance[:, b]) * 12800 / SPEED
        return scipy.linalg.toeplitz(np.sinc(offset + lag[:, None]) @ gain,
                                     np.sinc(offset - lag[:, None]) @ gain)

    return np.block([[block(a, b) for b in range(3)] for a in range(3)])


def test_lee_goes_from_acc_to_pm(tmp_path, printed):
    bright, dark = lee_correlation(0.6j), lee_correlation(-0.6j)
    loaded = dark + 1e-8 * np.eye(1920)
    unfiltered = (np.arange(1920) % 640 == 0).astype(float)

    def taps_at(rank):
        return design(tmp_path / str(rank), conf("lee"), f"design.rank={rank}",
                      "zones.b.design.method=pm").T.ravel()

    with ThreadPoolExecutor() as pool:
        filters = list(pool.map(taps_at, (1, 800, 1920)))
    contrast = [db(q @ bright @ q / (q @ dark @ q)) for q in filters]
    distortion = [db((q - unfiltered) @ bright @ (q - unfiltered)
                     / (unfiltered @ bright @ unfiltered)) for q in filters]
    assert np.all(np.diff(contrast) < 0) and np.all(np.diff(distortion) < 0)
    assert printed["lee"] == pytest.approx(contrast + distortion, abs=0.05)

    # No filter has 0.01 dB more contrast than rank 1 if this matrix is definite; else it raises.
    acc = filters[0]
    np.linalg.cholesky(10 ** 0.001 * (acc @ bright @ acc) / (acc @ loaded @ acc) * loaded - bright)
    pm = scipy.linalg.solve(bright + loaded, bright @ unfiltered, assume_a="pos")
    assert difference_db(filters[-1], pm) < -40


def test_jacobsen_synthesis_and_acc(tmp_path, printed):
    """Judged on a finer grid than the control points."""
    speakers, points = circle(67, 1.8), disc(0.9, 0.5, 0.02)
    bright, dark = transfer(points, speakers, 1000), transfer(-points, speakers, 1000)
    synthesis = response(design(tmp_path, conf("jacobsen")), 1000)
    contrast = db(energy(bright @ synthesis) / energy(dark @ synthesis))
    assert contrast == pytest.approx(40, abs=3)
    assert printed["jacobsen"][0] == pytest.approx(contrast, abs=1)

    # Orders are matched at the array's centre, so the zone's wave is out by one gain and phase.
    delay_s = 4096 / 48000 + (0.9 + points.imag) / SPEED
    ratio = bright @ synthesis / np.exp(-2j * np.pi * 1000 * delay_s)
    assert abs(ratio.mean() - 1) < 0.5
    assert np.angle(ratio, deg=True).std() < 10 and db(abs(ratio) ** 2).std() < 1.5

    taps = design(tmp_path, conf("jacobsen"), "design.method=acc", "zones.b.design.method=ds")
    acc = response(taps, 1000)
    assert db(energy(bright @ acc) / energy(dark @ acc)) > contrast + 20
    assert printed["jacobsen"][3] > contrast + 20


def test_gallian_optimal_target(tmp_path, printed):
    speakers = line(16, 0.086667)
    ears, others = np.array([0.675, 0.425]) + 0.7j, np.array([-0.425, -0.675]) + 0.7j
    taps = {target: design(tmp_path, conf("gallian"), f"design.target={target}", zone="driver")
            for target in ("unit", "optimal")}
    gains = []
    for hz in np.geomspace(200, 3000, 101):
        bright, dark = transfer(ears, speakers, hz), transfer(others, speakers, hz)
        unit, optimal = response(taps["unit"], hz), response(taps["optimal"], hz)
        assert energy(optimal) < energy(unit)
        wanted = np.exp(-2j * np.pi * hz * (512 / 48000 + abs(0.55 + 0.7j) / SPEED))
        free_ear = pressure_matching(bright[:1], dark, [wanted], 1e-5)
        assert difference_db(optimal, free_ear) < -30
        both_ears = pressure_matching(bright, dark, [wanted, wanted], 1e-5)
        gains.append(db(energy(bright @ free_ear) / energy(dark @ free_ear))
                     - db(energy(bright @ both_ears) / energy(dark @ both_ears)))
    assert printed["gallian"][0] == pytest.approx(np.mean(gains), abs=0.2)
    assert min(printed["gallian"][1:4]) > 0


def test_gallian_cabin(printed):
    """The optimal target is that of pressure matching with one ear free."""
    room = Acoustics(np.c_[(np.arange(16) - 7.5) * 0.086667, np.zeros(16)],
                     Shoebox((1.55, 2.6, 1.2), (0.77, 0.3, 0.85), 0.05, 8))
    hz = 200 * 15 ** ((np.arange(200) + 0.5) / 200)
    gains = []
    for bright, dark in zip(room.transfer(hz, (0.55, 0.7)), room.transfer(hz, (-0.55, 0.7))):
        free_ear, both_ears = (db(energy(bright @ g) / energy(dark @ g)) for g in (
            pressure_matching(bright[:count], dark, [1] * count, 1e-5) for count in (1, 2)))
        gains.append(free_ear - both_ears)
    assert printed["gallian"][5] == pytest.approx(np.mean(gains), abs=0.2)


def test_wpm_tv_evens_out_the_dark_zone(tmp_path):
    config, dark_points = conf("thesis-setup2"), grid(-0.25 + 0.5j, 3, 0.05)
    plain = design(tmp_path, config)
    filters = [design(tmp_path, config, "design.method=wpm-tv", f"design.beta={beta}")
               for beta in (0, 0.02, 0.2, 0.8)]
    assert difference_db(filters[0], plain) < -100

    def spread(taps):
        return np.mean([
            np.std(db(abs(transfer(dark_points, line(39, 0.05), hz) @ response(taps, hz)) ** 2))
            for hz in np.geomspace(315, 4000, 45)])

    assert np.all(np.diff([spread(taps) for taps in filters]) < 0)
