"""The A/B switch between two presets, and whether the settings have left a preset."""
import json
import re
from pathlib import Path

import numpy as np
import pytest

import ears
import osc
from daemon import designed, mismatch_db
from harness import soundzone
from test_record import repeated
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
    """The mean of the speech bands at a's two ears, with unrelated sounds in both programmes."""
    hz = np.fft.rfftfreq(8192, 1 / 48000)[:800]
    paths = ears.Acoustics(ears.line(8, 0.1)).transfer(hz, (0.25, 1.5))
    power = sum(abs(np.einsum("fel,fl->fe", paths, np.fft.rfft(taps, 8192, axis=0)[:800])) ** 2
                for taps in responses.values())
    return np.mean([ears.decibels(power[abs(3 * np.log2(hz / 1000 + 1e-9) - band) < 0.5].mean())
                    for band in ears.SPEECH])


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
    assert abs(apart[0]) > 5 and abs(apart[1]) < 0.3 and max(compare["gains_db"]) == 0


def test_a_blind_comparison_tells_only_the_record(daemon, small_conf):
    plain = designed(small_conf)
    record = Path(daemon.status()["record"]["path"])
    with osc.Client(daemon.port) as remote, WebClient(daemon.link()) as page:
        remote.send("/subscribe")
        remote.sync()
        page.whole_map("a", 1000)
        remote.heard.clear()
        daemon.osc.change("/compare/start", "plain", "beam", 1, "a")
        truth, statuses, revisions = [], set(), []
        while len(set(truth)) < 2:
            assert len(truth) < 25
            heard = daemon.impulse_responses()["a"]
            likeness = np.corrcoef(heard.flat, plain["a"].flat)[0, 1]
            truth.append("plain" if likeness > 0.99 else "beam")
            for change in [("/compare/play", "B"), ("/compare/answer", "B\nis better")]:
                daemon.osc.change(*change)
                status = daemon.status()
                revisions.append(status.pop("revision"))
                del status["uptime_s"], status["compare"]["answers"], status["compare"]["playing"]
                statuses.add(json.dumps(status))
                daemon.osc.send("/get", "/design/method")
                assert daemon.osc.expect("/design/method") == ["wpm"]
                daemon.osc.send("/get", "/status/delay")
                assert daemon.osc.expect("/status/delay") == [128]
        assert len(statuses) == 1 and status["compare"]["gains_db"] is None
        assert len(set(np.diff(revisions))) == 1
        assert "it is blind" in soundzone("status", "-p", daemon.port).stdout

        with WebClient(daemon.link()) as newcomer:
            newcomer.expect("status")
            assert newcomer.values["/master/gain"] == [-1]
        page.send(type="set", messages=[{"address": "/compare/stop"}])
        serial = page.latest["map"]["serial"]
        while (told := page.receive())["type"] != "done":
            if told["type"] == "status":
                assert (told["status"]["delay"], told["status"]["master"]["gain_db"]) == (128, -1)
            assert told.get("serial", serial) == serial and not told.get("messages")
            assert max(told.get("output_db", [-120])) == -120
        remote.sync()
        assert remote.heard == []
    assert daemon.status()["compare"] is None and daemon.stop() == 0
    assert re.findall(r'answer \d+, when A was "(\w+)" and B was "\w+": B\\x0ais better',
                      record.read_text()) == truth


def test_the_record_repeats_the_side_that_played(daemon, small_conf):
    """The first preset, which gives the judge its room, has trims and loudspeakers off."""
    for change in [("/speaker/[1-4]/on", 0), ("/speaker/*/gain", -4), ("/preset/save", "half"),
                   ("/compare/start", "half", "plain", 0, "a")]:
        daemon.osc.change(*change)
    first = daemon.impulse_responses()
    daemon.osc.change("/compare/play", "B")
    played, record = daemon.impulse_responses(), Path(daemon.status()["record"]["path"])
    assert abs(level_at_a_db(first) - level_at_a_db(played)) < 0.3
    assert daemon.stop() == 0
    assert 'comparison: plays B, which is "plain", at -' in record.read_text()
    assert mismatch_db(repeated(small_conf, record)[0], played) < -100


def test_a_silent_preset_cannot_be_matched(daemon):
    for change in [("/zone/*/mute", 1), ("/preset/save", "silent"), ("/reset",),
                   ("/compare/start", "plain", "silent", 1, "a")]:
        daemon.osc.change(*change)
    assert "second preset: it is silent" in daemon.status()["compare"]["error"]
    assert "has failed" in refusal(daemon, "/compare/play", "A")
    daemon.osc.change("/compare/stop")
    assert daemon.impulse_responses()["a"].any()
