"""Remotes as they behave in a lab: they echo, quit without a word, and queue work before a mute."""
import json
import math
import socket
import time

import numpy as np
import pytest
import soundfile

import osc
from harness import soundzone
from jackd import wait_until

STATE = "state=state.json"


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as trial:
        trial.bind(("127.0.0.1", 0))
        return trial.getsockname()[1]


def methods(daemon):
    return [zone["method"] for zone in daemon.status()["zones"]]


def take(tablet):
    """What it has been sent, up to the present."""
    tablet.sync()
    heard, tablet.heard = tablet.heard, []
    return heard


def send_back(tablet, messages):
    for address, values in messages:
        tablet.send(address, *values)
    tablet.status()
    assert tablet.take_errors() == []


@pytest.mark.parametrize("returned", ["/", "/zone/"])
def test_an_echo_changes_nothing(jackd, start_daemon, small_conf, returned):
    """Zone a is off the pad, and no 32-bit float holds its position or xi."""
    daemon = start_daemon(small_conf, "zones.a.position=(0.123456789012, 4)",
                          "design.xi=0.876543210987")
    with osc.Client(daemon.port) as tablet:
        tablet.send("/subscribe")
        values = [message for message in take(tablet) if message[0].startswith(returned)]
        send_back(tablet, 2 * values)
        assert daemon.status()["revision"] == 1

        late = []
        for x, method in ((0.5, "acc"), (0.75, "wpm"), (1.0, "acc")):
            daemon.osc.change("/zone/b/x", x)
            daemon.osc.change("/design/method", method)
            late += [message for message in take(tablet) if message[0].startswith(returned)]
        revision = daemon.status()["revision"]
        send_back(tablet, late)
        assert daemon.status()["revision"] == revision
    daemon.osc.change("/design/method", "wpm")
    assert methods(daemon) == ["wpm", "wpm"]


def test_late_echoes_do_not_undo_a_drag_or_a_mute(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf)
    with osc.Client(daemon.port) as tablet:
        tablet.send("/subscribe")
        late = take(tablet)
        daemon.osc.change("/master/gain", -20)
        daemon.osc.change("/master/mute", 1)
        for x in (0.25, 0.5, 0.75):
            tablet.send("/zone/b/pad", x, 0.1)
            pad = tablet.expect("/zone/b/pad")
            late += [*tablet.heard, ("/zone/b/pad", pad)]
            tablet.heard = []
        revision = daemon.status()["revision"]
        send_back(tablet, late)
        assert daemon.status()["revision"] == revision


def test_a_remote_that_has_echoed_may_go_back_and_forth(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf)
    with osc.Client(daemon.port) as tablet:
        tablet.send("/subscribe")
        send_back(tablet, take(tablet))
        for turn in range(1, 6):
            tablet.change("/master/gain", -3 * (turn % 2))
            tablet.change("/master/mute", turn % 2)
            assert daemon.status()["master"] == {"gain_db": -3 * (turn % 2), "mute": turn % 2}


def test_a_key_can_still_be_pinned(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf)
    with osc.Client(daemon.port) as tablet:
        tablet.send("/subscribe")
        send_back(tablet, take(tablet))
        for client, value, pinned in ((daemon.osc, "wpm", "wpm"), (tablet, "own", "wpm"),
                                      (tablet, "vast", "vast")):
            client.change("/zone/a/design/method", value)
            daemon.osc.change("/design/method", "acc")
            assert methods(daemon) == [pinned, "acc"]
            daemon.osc.change("/reset")
            send_back(tablet, take(tablet))


def test_replies_never_go_to_the_daemon_itself(start_daemon, small_conf):
    port = free_port()
    daemon = start_daemon(small_conf, f"osc.port={port}", f"osc.reply_port={port}")
    daemon.osc.send("/subscribe")
    daemon.osc.expect("/speaker/8/invert", timeout=5)
    assert daemon.status()["revision"] == 1


def test_two_daemons_that_follow_each_other_make_no_overrides(start_daemon, small_conf):
    ports = free_port(), free_port()
    pair = [start_daemon(small_conf, f"osc.port={own}", f"osc.reply_port={other}")
            for own, other in (ports, ports[::-1])]

    def status(daemon):
        daemon.osc.send_packet(osc.bundle(osc.message("/reply/sender"), osc.message("/status")))
        return json.loads(daemon.osc.expect("/status")[0])

    for daemon in pair:
        daemon.osc.send("/subscribe")
        time.sleep(0.3)
    for turn, method in enumerate(("acc", "wpm", "acc", "wpm")):
        leader, follower = pair[turn // 2], pair[1 - turn // 2]
        leader.osc.send("/zone/a/pad", 0.1234567 * (turn + 1), 0.7654321)
        leader.osc.send("/design/method", method)
        wait_until(lambda: [zone["method"] for zone in status(follower)["zones"]] == 2 * [method],
                   timeout=5)
        time.sleep(0.1)
    assert [status(daemon)["revision"] <= 9 for daemon in pair] == [True, True]
    assert np.allclose(*(status(daemon)["zones"][0]["position"] for daemon in pair))


@pytest.mark.parametrize("bind", ["127.0.0.1", "::"])
def test_scripts_that_quit_give_way_and_a_quiet_tablet_does_not(start_daemon, small_conf, bind):
    skip_without_ipv6(bind)
    daemon = start_daemon(small_conf, f'osc.bind="{bind}"')
    with osc.Client(daemon.port) as early, osc.Client(daemon.port) as late:
        early.send("/subscribe")
        early.expect("/speaker/8/invert")
        for _ in range(20):
            with osc.Client(daemon.port) as script:
                script.send("/subscribe")
                script.expect("/speaker/8/invert", timeout=5)
        late.send("/subscribe")
        late.expect("/speaker/8/invert", timeout=5)
        for gain in range(-5, 0):  # each also goes to closed ports, which must cost these none
            daemon.osc.send("/master/gain", gain)
            assert early.expect("/master/gain") == late.expect("/master/gain") == [gain]


def skip_without_ipv6(bind):
    try:
        if ":" in bind:
            with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as trial:
                trial.bind(("::1", 0))
    except OSError:
        pytest.skip("this machine has no IPv6")


@pytest.mark.parametrize("bind", ["0.0.0.0", "::"])
def test_replies_leave_from_the_address_that_was_written_to(start_daemon, small_conf, bind):
    skip_without_ipv6(bind)
    daemon = start_daemon(small_conf, f'osc.bind="{bind}"')
    for host in ("127.0.0.2", "::1") if ":" in bind else ("127.0.0.2",):
        assert "soundzoned" in soundzone("status", "--host", host, "--port", daemon.port).stdout
    with osc.Client(daemon.port, "127.0.0.3") as tablet:
        tablet.send("/subscribe")
        assert tablet.expect("/master/gain") == [0]
        daemon.osc.send("/master/gain", -3)
        assert tablet.expect("/master/gain") == [-3]


@pytest.mark.parametrize("mute", ["/master/mute", "/programme/a/mute", "/zone/*/m[u]te"])
def test_a_mute_does_not_queue_behind_other_messages(jackd, start_daemon, small_conf, mute):
    """The queue holds seconds of work, and the output is silent before any of it is answered."""
    daemon = start_daemon(small_conf, STATE)
    inputs, outputs = daemon.ports()
    tone = {inputs["a"]: 512 * [0.1, 0.1, -0.1, -0.1]}
    daemon.osc.change("/preset/save", "x")
    assert jackd.record(tone, outputs).any()
    work = osc.bundle(*3000 * [osc.message("/reset")])
    for _ in range(3):
        daemon.osc.send_packet(work)
        time.sleep(0.02)
    daemon.osc.send(mute, 0)
    daemon.osc.send("/status")
    daemon.osc.send(mute, 1)
    wait_until(lambda: not jackd.record(tone, outputs).any(), "silence")
    with pytest.raises(TimeoutError):
        daemon.osc.expect("/status", timeout=0)
    jackd.stop()
    daemon.kill()


def test_a_gain_of_minus_infinity_is_silence_and_is_kept(jackd, start_daemon, small_conf):
    first = start_daemon(small_conf, STATE)
    first.osc.change("/zone/a/gain", -math.inf)
    soundzone("send", "--port", first.port, "/speaker/2/gain", "-inf")
    first.osc.change("/preset/save", "down")
    assert first.stop() == 0
    daemon = start_daemon(small_conf, STATE)
    for _ in ("from the state", "from the preset"):
        heard = daemon.impulse_responses()
        inputs, outputs = daemon.ports()
        jackd.record({inputs["a"]: 2048 * [0]}, outputs)
        assert not jackd.record({inputs["a"]: 1024 * [0.1, -0.1]}, outputs).any()
        assert abs(heard["b"][:, 1]).max() < 1e-5 * abs(heard["b"]).max()
        assert daemon.status()["zones"][0]["gain_db"] == -120
        assert "-inf dB" in soundzone("status", "--port", daemon.port).stdout
        daemon.osc.change("/reset")
        daemon.osc.change("/preset/load", "down")


def test_a_script_may_fade_to_minus_infinity(small_conf, tmp_path):
    soundfile.write(tmp_path / "a.wav", 12000 * [0.1, 0.1, -0.1, -0.1], 48000)
    (tmp_path / "script").write_text("0.5 /master/gain -inf\n")
    soundzone("render", small_conf, "-i", f"a={tmp_path / 'a.wav'}", "--script",
              tmp_path / "script", "-o", tmp_path / "out.wav")
    played = soundfile.read(tmp_path / "out.wav")[0]
    assert played[:24000].any() and not played[30000:].any()
