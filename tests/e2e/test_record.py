"""The daemon's record, and repeating a run from it."""
import math
import re
import resource
import signal
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

import ears
from daemon import SMALL, designed, is_sanitized, mismatch_db
from harness import ROOT, sets, soundzone
from jackd import wait_until
from replay import commands, replay
from test_filter_files import write_set
from web_client import WebClient

RECORD = "record=records"
SAMPLE = ROOT / "tests" / "e2e" / "samples" / "record-1.txt"
STAMP = r"^# \d+\.\d{7} \d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z "


def path_of(daemon):
    return Path(daemon.status()["record"]["path"])


def wait_for_comment(daemon, pattern):
    path = path_of(daemon)
    return wait_until(lambda: re.search(STAMP + pattern, path.read_text(), re.M), pattern)


def limit_files(daemon, size):
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def repeated(config, record, *options, taps=512, status=0):
    """The filters that play at the record's end, with their gains, and what was warned of."""
    folder, filters = config.parent, {}
    soundfile.write(folder / "click.wav", [2.0 ** -6], 48000, "FLOAT")
    for name in "ab":
        done = soundzone("render", config, "--script", record, "--start", 1e6, "-o",
                         folder / "out.wav", f"-i{name}={folder}/click.wav", *options,
                         status=status)
        filters[name] = None if status else 64 * soundfile.read(folder / "out.wav")[0][:taps]
    return filters, done.stderr


def test_a_run_is_repeated_by_render_and_listen(jackd, small_conf, tmp_path):
    """Heads with the exact fit have quick filters while they move."""
    small_conf.write_text(SMALL.replace("; }, {", '; shape = "head"; }, {').replace(
        "delay = 128;", 'delay = 128; fit = "exact";'))
    figures = replay(jackd, small_conf, tmp_path, ears.Acoustics(ears.line(8, 0.1)), 4, 0.17)
    assert "/moving T" in next(tmp_path.glob("*.txt")).read_text()
    print(figures)
    assert figures["still spans"] >= 6 and figures["tracked spans"] >= 1
    assert figures["render, still"] < -60 and figures["render, tracked"] < 0.5
    assert figures["listen, still"] < -60 and figures["listen, tracked"] < 0.5


def test_listen_has_the_head_where_it_was_seen(jackd, start_daemon, small_conf, tmp_path):
    """The zone is held, so only the poses tell. A judge's zones follow the record too."""
    daemon = start_daemon(small_conf, RECORD)
    for change in [("/zone/b/x", -0.5), ("/zone/a/hold", 1), ("/zone/a/pose", 0.75, 1.25, -45)]:
        daemon.osc.change(*change)
    path = path_of(daemon)
    assert daemon.stop() == 0
    soundfile.write(tmp_path / "in.wav", np.random.default_rng(1).normal(0, 0.02, 9000), 48000)

    def listened(*options):
        soundzone("listen", small_conf, f"-ia={tmp_path}/in.wav", "-o", tmp_path / "ears", *options)
        return {name: soundfile.read(tmp_path / "ears" / f"{name}.wav")[0][4000:9000]
                for name in "ab"}
    wanted = listened(*sets("zones.b.position=(-0.5, 0.5)"), "--judge-set",
                      "zones.a.position=(0.75, 1.25)", "--judge-set", "zones.a.heading=-45")
    for judge in [], ["--judge", small_conf]:
        assert mismatch_db(listened("--script", path, "--start", 1e6, *judge), wanted) < -60


def test_it_starts_from_the_restored_state_and_jacks_rate(idle_jackd, start_daemon, small_conf):
    idle_jackd.start(rate=44100, period=512)
    first = start_daemon(small_conf, RECORD, "state=state.json")
    first.osc.change("/zone/a/design/method", "ds")
    paths = [path_of(first)]
    assert first.stop() == 0
    second = start_daemon(small_conf, RECORD, "state=state.json")
    paths.append(path_of(second))
    assert second.stop() == 0 and sorted(paths[0].parent.iterdir()) == paths
    at_first = [each[1:] for each in commands(paths[1].read_text()) if each[0] == 0]
    for line in [("/audio/sample_rate", ["44100"]), ("/audio/period", ["512"]),
                 ("/zone/a/design/method", ['"ds"'])]:
        assert line in at_first
    assert "resampled from 48000 to 44100" in repeated(small_conf, paths[1])[1]


def test_a_kill_loses_under_a_second(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, RECORD)
    path = path_of(daemon)
    daemon.osc.change("/zone/a/x", 0.5)
    daemon.osc.send("/mark", "last")
    time.sleep(1)
    daemon.kill()
    jackd.kill()
    whole = path.read_text()
    assert '/mark "last"\n' in whole and "stops" not in whole
    filters, said = repeated(small_conf, path)
    assert mismatch_db(filters, designed(small_conf, "zones.a.position=(0.5, 1.5)")) < -100
    assert not said

    path.write_text(whole + "9.0000000 /master/gain -20\n9.0000000 /zone/a/position 0.7 1")
    cut, said = repeated(small_conf, path)
    assert mismatch_db(cut, filters) < -100 and "its last line has no end" in said


def test_a_full_disk_is_reported_and_nothing_is_lost(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, RECORD)
    wait_for_comment(daemon, "JACK is connected")
    path = path_of(daemon)
    wait_until(lambda: "/speaker/8/on" in path.read_text())
    limit_files(daemon, path.stat().st_size + 10)
    daemon.osc.change("/design/method", "pm")
    status = daemon.wait_for_status(lambda status: status["record"]["error"])
    assert "cannot write the record" in status["record"]["error"] in status["warnings"]
    daemon.wait_for_log("cannot write the record")
    wanted = designed(small_conf, "design.method=pm")
    assert mismatch_db(daemon.impulse_responses(), wanted) < -100

    limit_files(daemon, resource.RLIM_INFINITY)
    daemon.wait_for_status(lambda status: not status["record"]["error"])
    wait_for_comment(daemon, "sound begins at input b")
    limit_files(daemon, path.stat().st_size + 10)
    assert daemon.stop() == 1 and "some of the record is lost" in daemon.log()
    filters, said = repeated(small_conf, path)
    assert mismatch_db(filters, wanted) < -100 and not said


def test_what_outgrows_the_memory_leaves_a_gap(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, RECORD)
    path = path_of(daemon)
    limit_files(daemon, 20000)
    daemon.osc.change("/mark", 20000 * "x")
    daemon.wait_for_status(lambda status: status["record"]["error"])
    for _ in range(72):  # each takes 240 kB
        daemon.osc.change("/mark", 60000 * b"\x01")
    time.sleep(0.5)
    daemon.osc.change("/design/method", "pm")
    time.sleep(0.3)
    limit_files(daemon, resource.RLIM_INFINITY)
    daemon.wait_for_status(lambda status: "has a gap" in status["record"]["error"])
    wait_until(lambda: b"/gap" in path.read_bytes())
    assert daemon.stop() == 1
    filters, said = repeated(small_conf, path)
    assert mismatch_db(filters, designed(small_conf, "design.method=pm")) < -100
    assert "lacks some of what was played" in said


@pytest.mark.parametrize("keys", [
    ["room.model=ism", "room.size=(5, 4, 3)", "room.origin=(2.2, 1, 1.4)", "room.order=1",
     "room.absorption=0.4", "room.temperature=25", "zones.a.shape=head", "tolerance.heading=5",
     "design.lambda=((500, 0.01), (1500, 0.002))", "zones.b.tolerance.position=0.01"],
    ["design.method=vast", "design.rank=1", "zones.b.design.method=acc", "design.band=(200, 8000)",
     "room.speed_of_sound=331.7", "zones.a.gain_db=-7", "zones.b.shape=disc"],
], ids=["room", "methods"])
def test_the_record_alone_gives_the_live_keys(jackd, start_daemon, small_conf, keys):
    """The config that repeats it has other values for some, and none for the rest."""
    daemon = start_daemon(small_conf, RECORD, *keys)
    played, path = daemon.impulse_responses(), path_of(daemon)
    assert daemon.stop() == 0
    other = sets("room.t60=0.5", "zones.a.design.xi=0.2", "array.off=(1)", "audio.mute=true")
    assert mismatch_db(repeated(small_conf, path, *other)[0], played) < -100


def test_it_tells_who_was_to_hear_a_programme(start_daemon, small_conf):
    daemon = start_daemon(small_conf, RECORD, 'programmes=({name = "a"; zones = ("b");})')
    path = path_of(daemon)
    assert daemon.stop() == 0
    soundfile.write(path.with_suffix(".wav"), [0.1], 48000)
    done = soundzone("render", small_conf, "--script", path, f"-ia={path.with_suffix('.wav')}",
                     "-o", path.with_name("out.wav"))
    assert "the run had another programmes.a.zones" in done.stderr


def test_a_folder_that_cannot_be_made_is_refused(start_daemon, small_conf):
    with pytest.raises(AssertionError, match="record: .*small.conf: is a file, not a folder"):
        start_daemon(small_conf, "record=small.conf/runs")
    daemon = start_daemon(small_conf)
    done = soundzone("send", "-p", daemon.port, "/mark", "x", status=2)
    assert "set `record`" in done.stderr


def test_text_stays_text(jackd, start_daemon, small_conf):
    texts = [b"one\n0 /master/mute T\n", b"two\r0 /master/mute T", b'" # \\x22 \\', b"=1+1",
             b"#N/A", b"\xff\xc3(\x1b[2J", "Søren 静".encode(), b"%s%n", 3000 * b"long"]
    keys = RECORD, "state=state.json", "web.port=0"
    daemon = start_daemon(small_conf, *keys)
    path, name = path_of(daemon), '=a "b" # \\'
    for text in texts:
        daemon.osc.change("/mark", text)
    soundzone("send", "-p", daemon.port, "/mark", "007")
    daemon.osc.send(b"/x\n0 /master/mute T", 1)
    daemon.osc.send("/preset/save", b"x\n0 /master/mute T\xff")
    daemon.status()
    assert len(daemon.osc.take_errors()) == 2
    for change in [("/preset/save", name), ("/compare/start", name, name),
                   ("/compare/answer", texts[0]), ("/compare/stop",)]:
        daemon.osc.change(*change)
    with WebClient(daemon.link()) as page:
        assert page.set("/mark", "from\nthe page")["type"] == "done"
    assert daemon.stop() == 0

    def unescaped(text):
        return re.sub(rb"\\x(..)", lambda found: bytes([int(found[1], 16)]), text.encode())
    record = path.read_text(encoding="utf-8")
    marks = re.findall(STAMP + r'(osc|page) 127\.0\.0\.1\S*: /mark "([^"]*)"$', record, re.M)
    assert [unescaped(text) for _, text in marks] == [*texts, b"007", b"from\nthe page"]
    assert marks[-1][0] == "page" and "Søren 静" in record
    answer = re.search(r'when A was "([^"]*)" and B was "[^"]*": (.*)', record)
    assert [*map(unescaped, answer.groups())] == [name.encode(), texts[0]]
    assert not re.search(r"^(?!#|[\d.]+ /)|^0 /master", record.rstrip(), re.M)
    filters, said = repeated(small_conf, path)
    assert mismatch_db(filters, designed(small_conf)) < -100 and not said


def test_faults_are_noted(idle_jackd, start_daemon, small_conf):
    idle_jackd.start(synchronous=False)
    daemon = start_daemon(small_conf, RECORD, "audio.ceiling_db=-40")
    daemon.process.send_signal(signal.SIGSTOP)
    time.sleep(0.1)
    daemon.process.send_signal(signal.SIGCONT)
    wait_for_comment(daemon, r"xruns: \d+")
    inputs, outputs = daemon.ports()
    idle_jackd.record({inputs["a"]: 2000 * [0.9, 0.9, math.nan, -0.9]}, outputs)
    daemon.osc.send("/zone/b/pose", 0, 0.5, -90)
    daemon.osc.send("/design/xi", 7)
    for pattern in (r"limiting: \d+ frames, by up to [1-9]\d\.\d dB", r"bad input samples: \d+",
                    r"refused from osc \S+: /design/xi 7: .*xi", "tracking: zone b is tracked",
                    "tracking: zone b is lost: poses have stopped arriving"):
        wait_for_comment(daemon, pattern)
    idle_jackd.stop()
    wait_for_comment(daemon, "JACK is lost")


@pytest.mark.skipif(is_sanitized(), reason="sanitizers cannot run under a memory cap")
def test_a_design_that_failed_is_not_repeated(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, RECORD)
    path, pid = path_of(daemon), daemon.process.pid
    mapped = int(Path(f"/proc/{pid}/statm").read_text().split()[0]) * resource.getpagesize()
    resource.prlimit(pid, resource.RLIMIT_AS, (mapped + 100_000_000, resource.RLIM_INFINITY))
    soundzone("send", "--port", daemon.port, "/design/method", "vast-time", status=2)
    wait_for_comment(daemon, "failed designs: 1, .*out of memory")
    assert daemon.stop() == 0
    assert mismatch_db(repeated(small_conf, path)[0], designed(small_conf)) < -100


def test_reloads_and_filter_sets(jackd, start_daemon, small_conf, tmp_path):
    write_set(tmp_path / "first", 300, 1)
    write_set(tmp_path / "second", 700, 2)
    text = SMALL.replace("delay = 128;", """delay = 128; method = "file"; filters = "first";
                         filter_sets = { other = "second"; };""")
    small_conf.write_text(text)
    daemon = start_daemon(small_conf, RECORD)
    path = path_of(daemon)
    daemon.osc.change("/zone/b/design/filter_set", "other")
    small_conf.write_text("{")
    assert daemon.reload()["error"]
    small_conf.write_text(text + "audio = { gain_db = -3; fade_ms = 7; };")
    write_set(tmp_path / "second", 700, 3)
    assert not daemon.reload()["error"]
    played = daemon.impulse_responses()
    assert daemon.stop() == 0

    small_conf.write_text(text)
    filters, said = repeated(small_conf, path, taps=700)
    assert mismatch_db(filters, played) < -100
    record = path.read_text()
    assert re.findall(STAMP + "reload: (done|.*small.conf)", record, re.M)[1:] == ["done"]
    assert "/audio/fade_ms 7\n" in record and 'design.filter_sets.other "second"' in record
    line, = re.findall(r':(\d+): .* had other files for the filter set "other"', said)
    assert record.splitlines()[int(line) - 1].startswith("0.0000000 /filters")


def test_a_record_of_version_1_reads(small_conf, tmp_path):
    filters, said = repeated(small_conf, SAMPLE)
    wanted = designed(small_conf, "zones.a.position=(0.5, 1.25)", "zones.b.design.method=pm",
                      "zones.b.position=(-0.5, 0.75)", "zones.b.heading=-60", "array.off=(3)")
    assert mismatch_db(filters, {name: taps / 10 for name, taps in wanted.items()}) < -100
    assert not said
    said = repeated(small_conf, SAMPLE, *sets("array.line.spacing=0.2"))[1]
    assert "the run had another array.line.spacing" in said
    (tmp_path / "later").write_text(SAMPLE.read_text().replace("version 1", "version 2", 1))
    assert "is a record of version 2" in repeated(small_conf, tmp_path / "later", status=2)[1]
