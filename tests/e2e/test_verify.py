"""`soundzone verify`, with the daemon playing into the virtual room."""
import socket

import numpy as np
import pytest
import soundfile

from daemon import Daemon
from harness import sets
from measured_loop import check_loop
from virtual_room import CAPTURE, CONNECT, Room, finish, read_until, start_tool

QUICK = ("--seconds", 0.3, "--length", 0.05)


def test_a_measured_room_does_as_well_as_the_true_one(idle_jackd, tmp_path):
    """At a quarter of the rate and the taps, so that the filters last as long."""
    check_loop(idle_jackd, tmp_path, setup=2, rate=12000, taps=2048)


def test_it_says_what_stands_in_the_way(idle_jackd, small_conf, tmp_path):
    def bands(*options):
        return room.verify(small_conf, *QUICK, *options)["programmes"][0]["bands"]

    server = idle_jackd.start(rate=16000, period=512)
    tone = 0.1 * np.sin(2 * np.pi * 1000 * np.arange(16000) / 16000)
    soundfile.write(tmp_path / "tone.wav", np.outer(tone, [1] * 9 + [2] * 9), 16000, "FLOAT")
    with Room(server, small_conf, "--noise", -80) as room:
        assert "is soundzoned running" in room.verify(small_conf, "--wait", 0.1, status=1)
        with Daemon(server, small_conf, CONNECT) as daemon:
            daemon.osc.sync()
            plain = bands()
            assert not any(band["limited_by_noise"] for band in plain)
            assert bands("--level", -65)[-1]["limited_by_noise"]

            # Zone b's microphones are twice as sensitive, and a sine of 0.1 is 94 dB in zone a.
            calibrated = bands("--calibration", tmp_path / "tone.wav")[10]
            assert calibrated["contrast_db"] == pytest.approx(plain[10]["contrast_db"] + 6, abs=0.2)
            assert calibrated["level_db"] == pytest.approx(plain[10]["level_db"] + 114, abs=0.2)

            daemon.osc.change("/zone/b/mute", 1)
            daemon.osc.sync()
            assert "programme b: silent" in room.verify(small_conf, *QUICK, status=1)


def test_a_dead_microphone_does_not_pass_for_contrast(idle_jackd, small_conf):
    server = idle_jackd.start(rate=16000, period=512)
    single = ("zones.a.dark_grid=1", "zones.b.dark_grid=1")
    with Room(server, small_conf, "--noise", -50, *sets(*single, "zones.a.position=(0,0.2)",
                                                        "zones.b.position=(0,60)")) as room:
        with Daemon(server, small_conf, CONNECT, *single) as daemon:
            daemon.osc.sync()
            assert "every programme is silent at microphone 2" in room.verify(
                small_conf, *QUICK, *sets(*single), status=1)


def test_it_waits_for_the_daemon_and_notices_a_move(idle_jackd, small_conf):
    server = idle_jackd.start(rate=16000, period=512)
    with Room(server, small_conf) as room:
        with socket.socket(type=socket.SOCK_DGRAM) as free:
            free.bind(("127.0.0.1", 0))
            port = f"osc.port={free.getsockname()[1]}"
        tool = start_tool(server, "verify", small_conf, *CAPTURE, *QUICK, *sets(port))
        read_until(tool, "waiting up to")
        with Daemon(server, small_conf, CONNECT, port) as daemon:
            report = finish(tool, 0)
            assert "mean contrast" in report and "warning" not in report

            daemon.osc.change("/zone/a/xy", 0.5, 1.5)
            assert "zones.a.position=(0.5,1.5,0)" in room.verify(small_conf, *QUICK, daemon=daemon,
                                                                 status=1)
            assert room.verify(small_conf, *QUICK, *sets("zones.a.position=(0.5,1.5,0)"),
                               daemon=daemon)["positions_checked"]
            assert not room.verify(small_conf, *QUICK)["positions_checked"]


def test_one_microphone_on_two_inputs_is_named(idle_jackd, small_conf):
    server = idle_jackd.start(rate=16000, period=512)
    single = ("zones.a.dark_grid=1", "zones.b.dark_grid=1")
    with Room(server, small_conf, *sets("room.microphone_positions=((0,1),(0,1))")) as room:
        with Daemon(server, small_conf, CONNECT, *single) as daemon:
            assert "microphones 1 and 2 carry the same" in room.verify(
                small_conf, *QUICK, *sets(*single), daemon=daemon, status=1)
