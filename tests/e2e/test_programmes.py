"""Programmes apart from zones: in the config, and live through a real jackd."""
import json

import numpy as np
import pytest

import free_field
import osc
from daemon import mismatch_db
from harness import ROOT, sets, soundzone

FOUR_SEATS = ROOT / "conf" / "four-seats.conf"
SEATS = {"a": (-0.9, 1.2), "b": (-0.3, 1.2), "c": (0.3, 1.2), "d": (0.9, 1.2)}
ARRAY = "array = { line = { count = 8; spacing = 0.1; }; }; design = { taps = 1024; };\n"
ZONES = "zones = (%s);\n" % ", ".join(
    f'{{ name = "{name}"; position = {at}; }}' for name, at in SEATS.items())
FILM = '{ name = "film"; zones = ("a", "b"); }'
NEWS = '{ name = "news"; zones = ("c"); }'
LIST = f"programmes = ({FILM}, {NEWS});\n"


@pytest.fixture
def conf(tmp_path):
    path = tmp_path / "seats.conf"
    path.write_text(ARRAY + LIST + ZONES + f'state = "{tmp_path}/state";\n')
    return path


def margin_db(filters, own, seats):
    """The quietest own seat over the loudest other one, each over a square of 10 cm."""
    weights = free_field.spectra(filters)[free_field.BINS]
    level = {name: free_field.band_levels(weights, free_field.line(39, 0.05),
                                          free_field.grid(at, 3)).mean()
             for name, at in seats.items()}
    return min(level[name] for name in own) - max(level[name] for name in seats if name not in own)


def test_four_seats_are_25_db_apart_at_the_ports(jackd, start_daemon):
    daemon = start_daemon(FOUR_SEATS)
    seats = dict(SEATS)
    for move in None, (0.35, 1.0):
        if move:
            seats["c"] = move
            daemon.osc.change("/zone/c/xy", *move)
        heard = daemon.impulse_responses()
        assert list(heard) == ["film", "news"]
        margins = margin_db(heard["film"], "ab", seats), margin_db(heard["news"], "c", seats)
        print(f"film {margins[0]:.1f} dB, news {margins[1]:.1f} dB")
        assert min(margins) >= 25


@pytest.mark.parametrize("assignments, cause", [
    (['programmes.news.zones=("e")'], 'programmes.news.zones: no zone is named "e"'),
    (['programmes.news.zones=("c", "b")'], 'zone "b" is in the programme "film" too'),
    (['programmes.news.zones=("c", "c")'], 'names zone "c" twice'),
    (["programmes.news.zones=()"], "programmes.news.zones: is required"),
    (["programmes.film.channels=stereo", "programmes.news.name=film_left"],
     'both have an input named "film_left"'),
    ([f"programmes=({FILM}, {FILM})"], 'two are named "film"'),
    (["programmes=()"], "must have 1 to 8"),
    (["programmes.sport.mute=true"], 'no programme is named "sport"; the programmes are: film'),
    (["programmes.film.design.lamda=1"], "did you mean programmes.film.design.lambda?"),
    (["zones.a.design.xi=0.5"], 'shares the programme "film"; set programmes.film.design.xi'),
    (["zones.d.gain_db=-3"], 'zone "d" is a quiet zone'),
    (['tolerance.gain_db="-inf"'], "must be a number from 0"),
])
def test_what_cannot_be_is_refused_by_name(conf, assignments, cause):
    assert cause in soundzone("check", conf, *sets(*assignments), status=2).stderr


def test_a_later_list_keeps_or_refuses_what_the_zones_had(jackd, start_daemon, tmp_path):
    conf = tmp_path / "plain.conf"
    conf.write_text(ARRAY + ZONES)
    later = f"programmes=({FILM}, {NEWS})"
    status = start_daemon(conf, "zones.c.gain_db=-20", later).status()
    assert [each["gain_db"] for each in status["programmes"]] == [0, -20]
    assert "zones.a.mute" in soundzone("check", conf, *sets("zones.a.mute=true", later),
                                       status=2).stderr


def test_both_inputs_follow_one_fader(jackd, start_daemon, conf):
    daemon = start_daemon(conf, "programmes.film.channels=stereo")
    before = daemon.impulse_responses()
    assert list(before) == ["film_left", "film_right", "news"]
    daemon.osc.change("/programme/film/gain", -20)
    daemon.osc.change("/zone/c/gain", -40)
    wanted = {name: taps * (0.01 if name == "news" else 0.1) for name, taps in before.items()}
    assert mismatch_db(daemon.impulse_responses(), wanted) < -80
    daemon.osc.change("/programme/film/mute", True)
    peaks = [np.abs(taps).max() for taps in daemon.impulse_responses().values()]
    assert max(peaks[:2]) < 1e-8 < peaks[2]

    status = daemon.status()
    assert [(each["name"], each["zones"], each["inputs"]) for each in status["programmes"]] == [
        ("film", ["a", "b"], ["film_left", "film_right"]), ("news", ["c"], ["news"])]
    assert [(each["programme"], each["gain_db"], each["mute"]) for each in status["zones"]] == [
        ("film", -20, True), ("film", -20, True), ("news", -40, False), (None, None, None)]
    text = soundzone("status", "--port", daemon.port).stdout
    assert "(-0.30, 1.20), hears film" in text and "(0.90, 1.20), quiet" in text
    assert "programme film: stereo, wpm on 8 of 8 loudspeakers, -20.0 dB, muted" in text


def test_state_presets_and_reloads(jackd, start_daemon, conf):
    def film(daemon):
        found = daemon.status()["programmes"][0]
        return found["gain_db"], found["method"]

    daemon = start_daemon(conf)
    daemon.osc.change("/programme/film/gain", -7)
    daemon.osc.change("/programme/film/design/method", "pm")
    daemon.osc.change("/tolerance/gain_db", 0.5)
    daemon.osc.change("/zone/d/tolerance/gain_db", 1)
    daemon.osc.change("/preset/save", "evening")
    assert daemon.stop() == 0
    assert set(json.loads((conf.parent / "state").read_text())["state"]) == {
        "programmes.film.gain_db", "programmes.film.design.method", "tolerance.gain_db",
        "zones.d.tolerance.gain_db"}

    daemon = start_daemon(conf)
    assert film(daemon) == (-7, "pm")
    daemon.osc.change("/reset")
    assert film(daemon) == (0, "wpm")
    daemon.osc.change("/preset/load", "evening")
    assert film(daemon) == (-7, "pm")

    conf.write_text(conf.read_text().replace('"b"); }', '"b"); gain_db = -3; }'))
    assert daemon.reload()["restart_needed"] is None and film(daemon) == (-3, "pm")
    conf.write_text(conf.read_text().replace('("c")', '("c", "d")'))
    assert daemon.reload()["restart_needed"] == "programmes.news.zones"


def test_a_preset_from_before_the_list_still_loads(jackd, start_daemon, conf):
    listed = conf.read_text()
    conf.write_text(listed.replace(LIST, ""))
    daemon = start_daemon(conf)
    daemon.osc.change("/programme/c/gain", -9)
    daemon.osc.change("/zone/a/xy", -0.5, 1)
    daemon.osc.change("/preset/save", "old")
    daemon.osc.change("/reset")
    assert daemon.stop() == 0
    stored, = (path.read_text() for path in conf.parent.glob("*presets*"))
    assert "zones.c.gain_db" in stored and "programmes." not in stored

    conf.write_text(listed)
    daemon = start_daemon(conf)
    daemon.osc.change("/preset/load", "old")
    status = daemon.status()
    assert status["programmes"][1]["gain_db"] == -9
    assert status["zones"][0]["position"][:2] == [-0.5, 1]
    assert 'no programme is only for zone "a": skipped' in daemon.log()


def test_subscribers_hear_of_programmes_and_tolerances(jackd, start_daemon, conf):
    def news(address, *values):
        daemon.osc.change(address, *values)
        watcher.heard.clear()
        watcher.sync()
        return {where: args[0] for where, args in watcher.heard}

    daemon = start_daemon(conf)
    with osc.Client(daemon.port) as watcher:
        watcher.send("/subscribe")
        watcher.sync()
        assert news("/programme/film/gain", -3) == {"/programme/film/gain": -3}
        assert news("/zone/c/mute", 1) == {"/programme/news/mute": 1, "/zone/c/mute": 1}
        assert news("/zone/d/tolerance/gain_db", 2) == {"/zone/d/tolerance/gain_db": 2}
        assert news("/tolerance/gain_db", 1) == {
            f"{owner}/tolerance/gain_db": 1 for owner in ("", "/zone/a", "/zone/b", "/zone/c")}
        assert news("/zone/d/tolerance/gain_db", "shared") == {"/zone/d/tolerance/gain_db": 1}
