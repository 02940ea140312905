"""The daemon against JACK servers that come late, change and die."""
import os
import shutil
import signal
import subprocess
import time

import pytest

from daemon import Daemon, designed, mismatch_db
from harness import BUILD, SOUNDZONED, soundzone
from jackd import wait_until
from pipewire import PipeWire

CONNECT = "audio.connect=system:playback_"
EXACT_DB = -100
RETURN_S = 3

needs_pipewire = pytest.mark.skipif(not shutil.which("pw-jack"),
                                    reason="pipewire-jack is not installed")


def patch(*playback, prefix="system:playback_"):
    return {(f"soundzone:out_{n + 1}", f"{prefix}{port}") for n, port in enumerate(playback)}


def wait_for_playing(daemon, **jack):
    return daemon.wait_for_status(
        lambda status: status["synced"] and jack.items() <= status["jack"].items(), f"{jack}")


def wait_for_patch(server, wanted):
    wait_until(lambda: server.connections() == wanted, "the connections")


def patch_by_hand(server, daemon, wanted):
    """Returns when the daemon has taken note."""
    present = server.connections()
    for tool, pairs in (("jack_connect", wanted - present), ("jack_disconnect", present - wanted)):
        for own, peer in pairs:
            server.run(tool, *((peer, own) if ":in_" in own else (own, peer)))
        present = server.connections()
        wait_for_playing(daemon, connections=len(present))


def test_it_waits_for_a_server_and_takes_changes_meanwhile(idle_jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, CONNECT)
    daemon.wait_for_log(f'waiting for JACK: no JACK server named "{idle_jackd.name}" is running')
    daemon.osc.send("/zone/a/xy", 0.5, 1.0)
    daemon.osc.send("/sync", 77)
    status = daemon.wait_for_status(lambda status: "no JACK server" in status["problem"])
    assert status["state"] == "waiting" and not status["synced"] and not daemon.osc.heard

    idle_jackd.start(rate=44100, playback=8)
    assert daemon.osc.expect("/synced") == [77]
    assert idle_jackd.connections() == patch(*range(1, 9))
    wanted = designed(small_conf, "zones.a.position=(0.5, 1)", "audio.sample_rate=44100")
    assert mismatch_db(daemon.impulse_responses(), wanted) < EXACT_DB
    assert daemon.log().count("waiting for JACK") == 1


def test_it_follows_the_period_with_no_redesign(idle_jackd, start_daemon, small_conf):
    idle_jackd.start(playback=8)
    daemon = start_daemon(small_conf, CONNECT)
    wanted = designed(small_conf)
    for period in (1024, 16, 96, 8192, 1000, 128):
        idle_jackd.run("jack_bufsize", period)
        changed = time.monotonic()
        wait_for_playing(daemon, period=period)
        assert time.monotonic() - changed < RETURN_S
        assert mismatch_db(daemon.impulse_responses(), wanted) < EXACT_DB
    assert idle_jackd.connections() == patch(*range(1, 9))
    assert daemon.status()["design"]["count"] == 1


def test_filters_and_connections_survive_20_kills_and_new_rates(idle_jackd, start_daemon,
                                                                small_conf):
    server = idle_jackd.start(playback=10)
    daemon = start_daemon(small_conf, CONNECT)
    daemon.osc.change("/zone/b/xy", -0.5, 0.75)
    wiring = patch(1, 2, 10, 4, 5, 6, 7, 8) | {("soundzone:in_a", "system:capture_2")}
    patch_by_hand(server, daemon, wiring)
    wanted = {rate: designed(small_conf, "zones.b.position=(-0.5, 0.75)",
                             f"audio.sample_rate={rate}") for rate in (44100, 48000, 96000)}
    slowest = 0
    for count, end in enumerate([server.kill] * 20 + [server.stop] * 2, start=1):
        rate = list(wanted)[count // 2 % 3]
        end()
        server.start(rate=rate, period=(256, 128, 480)[count % 3], playback=10)
        returned = time.monotonic()
        wait_for_playing(daemon, reconnections=count, sample_rate=rate)
        assert server.connections() == wiring
        slowest = max(slowest, time.monotonic() - returned)
        assert mismatch_db(daemon.impulse_responses(), wanted[rate]) < EXACT_DB
    print(f"slowest return: {slowest:.2f} s")
    assert slowest < RETURN_S


def test_the_output_map_and_too_few_ports(idle_jackd, start_daemon, small_conf):
    idle_jackd.start(playback=6)
    daemon = start_daemon(small_conf, CONNECT, "audio.output_map=(6, 5, 4, 3, 2, 1, 8, 7)")
    daemon.wait_for_log("too few playback ports: 2 of 8 .* system:playback_8")
    wait_for_playing(daemon, missing_ports=2)
    assert idle_jackd.connections() == patch(6, 5, 4, 3, 2, 1)
    idle_jackd.start(playback=8)
    wait_for_playing(daemon, missing_ports=0, reconnections=1)
    assert idle_jackd.connections() == patch(6, 5, 4, 3, 2, 1, 8, 7)


def test_playback_ports_that_come_late_and_come_back(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, "audio.connect=card:input_", "audio.connect_first=1")
    wait_for_playing(daemon, missing_ports=8)
    for _ in range(2):
        card = jackd.spawn(["jack_thru", "card"])
        wait_for_playing(daemon, missing_ports=6)
        assert jackd.connections() == patch(1, 2, prefix="card:input_")
        card.terminate()
        card.wait()
        wait_for_playing(daemon, missing_ports=8)


def test_a_source_that_returns_after_the_server_is_reconnected(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf)
    wiring = {("soundzone:in_b", "player:output_1")}
    jackd.spawn(["jack_thru", "player"])
    wait_until(lambda: "player:output_1" in jackd.list_ports("-c", "system"), "the player")
    patch_by_hand(jackd, daemon, wiring)
    jackd.kill()
    jackd.end_children()
    jackd.start()
    wait_for_playing(daemon, reconnections=1, connections=0)
    player = jackd.spawn(["jack_thru", "player"])
    wait_for_patch(jackd, wiring)  # each look is a new client, so the graph never rests
    player.terminate()
    player.wait()


def test_programs_end_well_when_closing_the_client_hangs(jackd, start_daemon, small_conf, tmp_path):
    """JACK2 does that about once in a thousand times on a busy graph. Here it always does."""
    subprocess.run(["gcc", "-shared", "-xc", "-", "-o", tmp_path / "hang.so"], check=True,
                   input=b"int pause(void); int jack_client_close(void *c) { for (;;) pause(); }")
    hang = {"LD_PRELOAD": str(tmp_path / "hang.so")}
    assert start_daemon(small_conf, env=hang).stop() == 0
    done = soundzone("identify", small_conf, "--seconds", 0.1, "--set", "array.line.count=2",
                     "--set", CONNECT, env={**jackd.env, **hang})
    assert "loudspeaker 2" in done.stdout


def test_a_name_that_is_taken_is_explained_and_waited_for(jackd, start_daemon, small_conf):
    first = start_daemon(small_conf)
    second = start_daemon(small_conf, wait=False)
    second.wait_for_log('if another is named "soundzone", stop it')
    assert first.stop() == 0
    second.osc.sync()


@pytest.mark.parametrize("mode", ["e", "E"])
def test_refused_connections_are_reported(idle_jackd, start_daemon, small_conf, mode):
    """With `e` the server claims to have made them, and with `E` it fails them."""
    idle_jackd.start(playback=8, options=["-a", mode])
    daemon = start_daemon(small_conf, CONNECT)
    daemon.wait_for_log("JACK refused connections")
    daemon.wait_for_log("no output is connected")
    wait_for_playing(daemon, connections=0, missing_ports=0)
    assert "too few playback ports" not in daemon.log()
    idle_jackd.start(playback=8)
    wait_for_patch(idle_jackd, patch(*range(1, 9)))


def test_what_the_machine_denies_is_logged(jackd, start_daemon, small_conf):
    sound = start_daemon(small_conf, CONNECT, "audio.client=sound", "array.line.count=2")
    jackd.launcher = ["prlimit", "--rtprio=0", "--memlock=65536"]
    if os.getuid() == 0:
        jackd.launcher += ["setpriv", "--bounding-set=-ipc_lock,-sys_nice"]
    denied = start_daemon(small_conf)
    for warning in ("no real-time priority", "memory is not locked", "no output is connected"):
        denied.wait_for_log(warning)
        assert denied.log().count(warning) == 1
    audio = sound.status()["audio"]
    assert "no output" not in sound.log() and "refused" not in sound.log()
    assert ("not locked" in sound.log()) != audio["memory_locked"]
    assert audio["priority"] == 0 or "no real-time" not in sound.log()


@pytest.mark.parametrize("program", [SOUNDZONED, BUILD / "tools" / "soundzone"])
def test_programs_link_nothing_that_jack1_or_a_serial_openblas_lacks(program):
    needed = subprocess.run(["nm", "-Du", "-j", program], capture_output=True, text=True,
                            check=True).stdout.split()
    assert "jack_client_open" in needed
    assert not {"jack_get_version", "jack_get_version_string", "jack_get_client_pid",
                "jack_set_port_rename_callback", "blas_thread_shutdown_"} & set(needed)


def test_xruns_are_counted_and_it_plays_on(idle_jackd, start_daemon, small_conf):
    idle_jackd.start(synchronous=False)
    daemon = start_daemon(small_conf)
    before = daemon.status()["jack"]["xruns"]
    daemon.process.send_signal(signal.SIGSTOP)
    time.sleep(0.1)  # about twenty periods
    daemon.process.send_signal(signal.SIGCONT)
    daemon.wait_for_status(lambda status: status["jack"]["xruns"] > before)
    daemon.osc.change("/zone/a/x", 0.3)
    daemon.wait_for_log("JACK reported xruns")


@needs_pipewire
def test_under_pipewire_a_name_that_is_taken_is_waited_for(small_conf, tmp_path):
    with PipeWire(tmp_path) as server:
        server.start()
        with Daemon(server, small_conf) as first:
            first.osc.sync()
            with Daemon(server, small_conf) as second:
                second.wait_for_log('another JACK client is named "soundzone"')
                assert "soundzone-" not in server.list_ports()
                assert first.stop() == 0
                second.osc.sync()
                assert "soundzone:out_1" in server.list_ports()


@needs_pipewire
def test_under_pipewire(small_conf, tmp_path):
    def assert_plays(rate):
        # PipeWire has no synchronous mode, so a busy machine can spoil a recording.
        wanted = designed(small_conf, f"audio.sample_rate={rate}")
        wait_until(lambda: mismatch_db(daemon.impulse_responses(), wanted) < EXACT_DB, "filters")

    prefix = "card:playback_AUX"
    with PipeWire(tmp_path) as server, Daemon(server, small_conf, f"audio.connect={prefix}",
                                              "audio.connect_first=0") as daemon:
        daemon.wait_for_log("waiting for JACK")
        server.start()
        wait_for_playing(daemon, connections=8)
        assert_plays(48000)
        frames = daemon.status()["jack"]["latency_frames"]
        wait_until(lambda: f"capture latency = [ {frames} {frames} ]"
                   in server.list_ports("-l", "soundzone:out_1"), "the latency")
        wiring = patch(1, 0, *range(2, 8), prefix=prefix)
        patch_by_hand(server, daemon, wiring)

        server.force("quantum", 4096)
        wait_for_playing(daemon, period=4096)
        assert_plays(48000)
        server.force("rate", 96000)
        wait_for_playing(daemon, sample_rate=96000)
        assert_plays(96000)

        server.kill()
        server.start()
        returned = time.monotonic()
        wait_for_playing(daemon, reconnections=1, sample_rate=48000)
        wait_for_patch(server, wiring)
        print(f"return: {time.monotonic() - returned:.2f} s")
        assert time.monotonic() - returned < RETURN_S
        assert_plays(48000)
