"""What leaves the daemon's ports."""
import re
from pathlib import Path

import numpy as np
import pytest

from daemon import designed, is_sanitized, mismatch_db
from harness import ROOT
from jackd import Recording

LAB = ROOT / "conf" / "lab.conf"
EXACT_DB = -100


def tone(seconds, level=0.05):
    return level * np.sin(2 * np.pi * 1000 * np.arange(int(48000 * seconds)) / 48000)


def test_ports_carry_the_designed_filters_before_and_after_changes(jackd, start_daemon):
    daemon = start_daemon(LAB, "audio.connect=system:playback_")  # most of these are missing
    steps = [([], []),
             ([("/zone/a/xy", 0.1, 1.3)], ["zones.a.position=(0.1, 1.3)"]),
             ([("/design/lambda", 0.1), ("/design/xi", 0.7)],
              ["design.lambda=0.1", "design.xi=0.7"]),
             ([("/design/rses", True)], ["design.subarray=rses"]),
             ([("/design/rses", 0.0)], ["design.subarray=none"])]
    so_far, before = [], None
    for messages, assignments in steps:
        for message in messages:
            daemon.osc.change(*message)
        so_far += assignments
        heard = daemon.impulse_responses()
        error = mismatch_db(heard, designed(LAB, *so_far))
        print(f"{assignments}: {error:.1f} dB")
        assert error < EXACT_DB
        assert before is None or mismatch_db(heard, before) > -30
        before = heard
    usage = Path(f"/proc/{daemon.process.pid}/status").read_text()
    peak_kb = int(re.search(r"VmHWM:\s*(\d+)", usage)[1])
    print(f"peak resident memory: {peak_kb * 1024 / 1e6:.1f} MB")
    assert peak_kb * 1024 < 64e6 or is_sanitized()


def test_commissioning_and_filter_length_change_live(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf)
    daemon.osc.change("/speaker/3/on", 0)
    designs = daemon.status()["design"]["count"]
    daemon.osc.change("/speaker/2/gain", -6)
    daemon.osc.change("/speaker/2/delay", 0.11)
    daemon.osc.change("/speaker/2/invert", 1)
    assert daemon.status()["design"]["count"] == designs
    same = ["array.off=(3)",
            "array.trim=({speaker = 2; gain_db = -6; delay_ms = 0.11; invert = true;})"]
    heard = daemon.impulse_responses()
    assert mismatch_db(heard, designed(small_conf, *same)) < EXACT_DB
    assert not heard["a"][:, 2].any()

    for taps in (2048, 256):
        daemon.osc.change("/design/taps", taps)
        wanted = designed(small_conf, *same, f"design.taps={taps}")
        assert mismatch_db(daemon.impulse_responses(), wanted) < EXACT_DB


def test_gains_and_mutes_need_no_design(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf)
    daemon.osc.change("/master/gain", -6)
    daemon.osc.change("/zone/a/gain", -14)
    daemon.osc.change("/zone/b/mute", True)
    heard = daemon.impulse_responses()
    assert np.abs(heard.pop("b")).max() < 1e-8  # rounding, from the other programme
    assert mismatch_db(heard, {"a": 0.1 * designed(small_conf)["a"]}) < EXACT_DB
    assert daemon.status()["design"]["count"] == 1


def test_bad_input_is_kept_from_the_outputs_and_counted(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, "audio.ceiling_db=-20")
    inputs, outputs = daemon.ports()
    signal = tone(0.2, level=100)
    signal[[100, 200, 300]] = np.nan, np.inf, 1e30
    peak = np.abs(jackd.record({inputs["a"]: signal}, outputs)).max()
    assert 0.05 < peak <= 0.1
    audio = daemon.status()["audio"]
    assert audio["bad_samples"] == 3
    assert audio["limited_frames"] > 0 and audio["limiter_gain_db"] < 0


def wait_20_periods(daemon):
    calls = daemon.status()["audio"]["callbacks"]
    daemon.wait_for_status(lambda status: status["audio"]["callbacks"] > calls + 20)


def record_tone(daemon, seconds, level=0.05):
    """Returns a recording of the first output, once the tone has filled the filters."""
    inputs, outputs = daemon.ports()
    recording = Recording(daemon.graph, {inputs["a"]: tone(seconds, level)}, outputs[:1])
    wait_20_periods(daemon)
    return recording


def envelope(recording):
    """The amplitude of each millisecond, after the tone's own start."""
    return np.sqrt(2 * np.mean(recording.result()[0].reshape(-1, 48) ** 2, axis=1))[80:]


def test_a_tone_plays_on_across_new_periods(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, "design.taps=2048", "design.delay=1500")
    recording = record_tone(daemon, 3)
    for period in (128, 1000, 256):
        jackd.run("jack_bufsize", period)
    assert recording.process.poll() is None
    heard = envelope(recording)
    assert np.ptp(heard) < 1e-4 * heard[0]


def test_a_tone_plays_on_across_a_new_filter_length(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, "design.taps=2048", "design.delay=1500")
    recording = record_tone(daemon, 2)
    daemon.osc.change("/design/taps", 4096)
    heard = envelope(recording)
    assert heard[-1] != heard[0] and np.ptp(heard) < 0.05 * heard[0]


def test_a_much_louder_design_rises_over_a_second_and_is_logged(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, "design.target=speaker")
    recording = record_tone(daemon, 3, level=0.002)
    daemon.osc.change("/design/target", "unit")
    heard = 20 * np.log10(envelope(recording))
    assert heard[-1] - heard[0] > 20
    assert np.sum((heard > heard[0] + 3) & (heard < heard[-1] - 3)) > 600
    daemon.wait_for_log(r"new filters make a 2\d dB louder")


@pytest.mark.parametrize("muting", [False, True])
def test_it_fades_out_when_stopped(jackd, start_daemon, small_conf, muting):
    daemon = start_daemon(small_conf)
    if muting:
        with small_conf.open("a") as config:
            config.write("audio = { fade_ms = 5000; };")
        daemon.reload()
    recording = record_tone(daemon, 2)
    daemon.osc.send("/master/mute", muting)
    wait_20_periods(daemon)
    assert daemon.stop() == 0
    cycles = envelope(recording)
    assert cycles[0] > 0 and cycles[-1] == 0
    assert np.abs(np.diff(cycles)).max() < 0.15 * cycles[0]


@pytest.mark.parametrize("delay", [128, 200])
def test_jack_is_told_the_latency(jackd, start_daemon, small_conf, delay):
    daemon = start_daemon(small_conf)
    daemon.osc.change("/design/delay", delay)
    frames = daemon.status()["jack"]["latency_frames"]
    assert delay <= frames < delay + 128
    wanted = f"port capture latency = [ {frames} {frames} ]"
    daemon.wait_for_status(lambda _: wanted in jackd.list_ports("-l", "soundzone:out_1"))
