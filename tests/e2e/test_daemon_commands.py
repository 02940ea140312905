"""soundzone status and soundzone send."""
import re
import socket
import subprocess

import pytest

from harness import ROOT, SOUNDZONE, soundzone, soundzone_json


def send(daemon, *words, **options):
    return soundzone("send", "--port", daemon.port, *words, **options)


def field_names(value):
    if isinstance(value, list):
        return set().union(*map(field_names, value))
    return set(value).union(*map(field_names, value.values())) if isinstance(value, dict) else set()


def test_send_returns_once_the_change_has_faded_in(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, "audio.fade_ms=200")
    for words in (("/zone/a/xy", -0.3, 1.2), ("/design/method", "pm"), ("/zone/b/mute", "true")):
        done = send(daemon, *words)
        assert done.stdout == done.stderr == "" and daemon.status()["synced"]
    text = soundzone("status", "--port", daemon.port).stdout
    for part in ("is playing", "48000 Hz, period 256", "at (-0.30, 1.20), pm on 8 of 8", "muted"):
        assert part in text


def test_send_gives_the_reason_for_a_refusal(start_daemon, small_conf):
    daemon = start_daemon(small_conf)
    assert "design.xi" in send(daemon, "/design/xi", 5, status=2).stderr
    assert "not an OSC address" in send(daemon, "zone/a/x", 5, status=2).stderr
    assert "too long" in send(daemon, "/design/method", 70000 * "x", status=2).stderr


def test_they_work_with_no_jack_and_with_a_reply_port(start_daemon, small_conf):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as tablet:
        tablet.bind(("127.0.0.1", 0))
        daemon = start_daemon(small_conf, f"osc.reply_port={tablet.getsockname()[1]}", "state=s")
        assert "not playing" in send(daemon, "/preset/save", "007").stderr
        status = soundzone_json("status", "--host", "localhost", "--port", daemon.port)
    assert status["state"] == "waiting" and status["presets"] == ["007"]


def test_send_follows_a_subscription(start_daemon, small_conf):
    daemon = start_daemon(small_conf)
    with subprocess.Popen([SOUNDZONE, "send", "--port", str(daemon.port), "/subscribe"],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as follower:
        assert "/master/gain 0\n" in follower.stdout
        daemon.osc.send("/master/gain", -2.5)
        assert "/master/gain -2.5\n" in follower.stdout
        daemon.stop()
        assert follower.wait() == 1


@pytest.mark.parametrize("words", [["status"], ["send", "/master/mute", 1]])
def test_no_daemon_is_a_failure(start_daemon, small_conf, words):
    daemon = start_daemon(small_conf)
    daemon.stop()
    assert "no daemon answers" in soundzone(*words, "--port", daemon.port, status=1).stderr


def test_a_port_that_stays_silent_is_a_failure():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as silent:
        silent.bind(("127.0.0.1", 0))
        done = soundzone("status", "--port", silent.getsockname()[1], status=1)
    assert "osc.allow" in done.stderr


def test_every_field_of_the_status_is_documented(start_daemon, small_conf):
    documented = set(re.findall(r"\w+", " ".join(
        re.findall(r"`([^`\n]+)`", (ROOT / "docs" / "osc.md").read_text()))))
    design_keys = set(re.findall(r"^\| `design\.(\w+)`", (ROOT / "docs" / "keys.md").read_text(),
                                 re.M))
    status = start_daemon(small_conf).status()
    for programme in status["programmes"]:
        assert set(programme.pop("design")) <= design_keys
    assert field_names(status) - documented == set()


def test_status_gives_each_warning(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf)

    def unconnected(status):
        return [text for text in status["warnings"] if "no output" in text]

    status = daemon.wait_for_status(unconnected)
    printed = soundzone("status", "--port", daemon.port).stdout
    assert f"warning   {unconnected(status)[0]}\n" in printed
    assert status["jack"]["connected_outputs"] == status["jack"]["refused_connections"] == 0
    jackd.run("jack_connect", "soundzone:out_1", "system:playback_1")
    status = daemon.wait_for_status(lambda status: not unconnected(status))
    assert status["jack"]["connected_outputs"] == 1
