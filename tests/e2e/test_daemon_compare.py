"""The A/B switch between two presets, and whether the settings have left a preset."""
import json
import re
from pathlib import Path

import numpy as np
import pytest

import osc
from daemon import designed, mismatch_db
from web_client import WebClient


@pytest.fixture
def daemon(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, "record=records", "state=state.json", "web.port=0")
    for change in [("/preset/save", "plain"), ("/design/method", "ds"), ("/zone/a/gain", -13.25),
                   ("/design/delay", 150), ("/preset/save", "beam"), ("/reset",),
                   ("/master/gain", -1)]:
        daemon.osc.change(*change)
    return daemon


def refusal(daemon, *message):
    daemon.osc.send(*message)
    daemon.status()
    return daemon.osc.take_errors()[0][1]


def level_at_a_db(responses):
    """In a free field with no head, which changes both presets' levels alike."""
    hz = np.fft.rfftfreq(8192, 1 / 48000)
    way = np.hypot(0.25 - 0.1 * (np.arange(8) - 3.5), 1.5)
    paths = np.exp(-2j * np.pi * hz[:, None] * way / 343) / way
    power = np.abs(np.sum(np.fft.rfft(responses["a"], 8192, axis=0) * paths, axis=1)) ** 2
    return np.mean([10 * np.log10(power[np.abs(3 * np.log2(hz / 1000 + 1e-9) - band) < 0.5].mean())
                    for band in range(-5, 7)])


def test_the_label_shows_when_the_settings_have_left_a_preset(daemon):
    for change, name, changed in [
            (("/master/gain", -2), None, False), (("/preset/load", "beam"), "beam", False),
            (("/master/mute", 1), "beam", False), (("/zone/b/pose", 0, 0.6, -90), "beam", False),
            (("/speaker/2/gain", -1), "beam", True), (("/speaker/2/gain", 0), "beam", False),
            (("/design/xi", 0.5), "beam", True), (("/preset/new/save",), "new", False),
            (("/preset/delete", "new"), None, False)]:
        daemon.osc.change(*change)
        assert daemon.status()["preset"] == {"name": name, "changed": changed}, change


def test_two_presets_are_switched_and_matched(daemon, small_conf):
    assert "no preset" in refusal(daemon, "/compare/start", "plain", "none")
    assert "no zone" in refusal(daemon, "/compare/start", "plain", "beam", 0, "c")
    before, apart = daemon.impulse_responses(), []
    for zone in ("", "a"):
        daemon.osc.change("/compare/start", "plain", "beam", 0, zone)
        first = daemon.impulse_responses()
        daemon.osc.change("/compare/play", "B")
        apart.append(level_at_a_db(first) - level_at_a_db(daemon.impulse_responses()))
        compare = daemon.status()["compare"]
        assert (compare["state"], compare["playing"]) == ("ready", "B")
        assert zone or mismatch_db(first, designed(small_conf)) < -100
        assert "comparison is running" in refusal(daemon, "/design/xi", 0.5)
        daemon.osc.change("/compare/stop")
        assert mismatch_db(daemon.impulse_responses(), before) < -100
    print(apart, compare)
    assert abs(apart[0]) > 5 and abs(apart[1]) < 1 and max(compare["gains_db"]) == 0


def test_a_blind_comparison_tells_only_the_record(daemon, small_conf):
    plain = designed(small_conf)
    record = Path(daemon.status()["record"]["path"])
    with osc.Client(daemon.port) as remote, WebClient(daemon.link()) as page:
        remote.send("/subscribe")
        remote.sync()
        page.whole_map("a", 1000)
        remote.heard.clear()
        daemon.osc.change("/compare/start", "plain", "beam", 1, "a")
        truth, statuses = [], set()
        while len(set(truth)) < 2:
            assert len(truth) < 25
            heard = daemon.impulse_responses()["a"]
            truth.append("plain" if np.corrcoef(heard.flat, plain["a"].flat)[0, 1] > 0.99 else "beam")
            for change in [("/compare/play", "B"), ("/compare/answer", "B\nis better")]:
                daemon.osc.change(*change)
                status = daemon.status()
                del status["uptime_s"], status["revision"], status["compare"]["answers"]
                del status["compare"]["playing"]
                statuses.add(json.dumps(status))
                daemon.osc.send("/get", "/design/method")
                assert daemon.osc.expect("/design/method") == ["wpm"]
        assert len(statuses) == 1 and status["compare"]["gains_db"] is None

        with WebClient(daemon.link()) as newcomer:
            newcomer.expect("status")
            assert newcomer.values["/master/gain"] == [-1]
        page.send(type="set", messages=[{"address": "/compare/stop"}])
        serial = page.latest["map"]["serial"]
        while (told := page.receive())["type"] != "done":
            assert told.get("serial", serial) == serial and not told.get("messages")
            assert max(told.get("output_db", [-120])) == -120
        remote.sync()
        assert remote.heard == []
    assert daemon.status()["compare"] is None and daemon.stop() == 0
    assert re.findall(r'answer \d+, when A was "(\w+)" and B was "\w+": B\\x0ais better',
                      record.read_text()) == truth


def test_a_silent_preset_cannot_be_matched(daemon):
    for change in [("/zone/*/mute", 1), ("/preset/save", "silent"), ("/reset",),
                   ("/compare/start", "plain", "silent", 1, "a")]:
        daemon.osc.change(*change)
    assert "second preset: it is silent" in daemon.status()["compare"]["error"]
    assert "has failed" in refusal(daemon, "/compare/play", "A")
    daemon.osc.change("/compare/stop")
    assert daemon.impulse_responses()["a"].any()
