"""The method "file": filters that were made elsewhere."""
import numpy as np
import pytest
import soundfile

from daemon import SMALL, designed, mismatch_db
from harness import sets, soundzone, soundzone_json
from jackd import Recording
from virtual_room import CONNECT, Room
from web_client import WebClient

EXACT_DB = -100
TRIMS = "array.trim=({speaker = 2; gain_db = -6; delay_ms = 0.25; invert = true;})"


def write_set(folder, taps, seed, rate=48000, speakers=8):
    folder.mkdir(exist_ok=True)
    random = np.random.default_rng(seed)
    filters = {name: (random.standard_normal((taps, speakers)) / np.sqrt(taps)).astype(np.float32)
               for name in "ab"}
    for name, values in filters.items():
        soundfile.write(folder / f"{name}.wav", values, rate, "FLOAT")
    return filters


@pytest.fixture
def given(tmp_path):
    lengths = {"first": 3001, "second": 3001, "brief": 100}
    return {name: write_set(tmp_path / name, taps, seed)
            for seed, (name, taps) in enumerate(lengths.items())}


@pytest.fixture
def conf(tmp_path, given):
    path = tmp_path / "files.conf"
    path.write_text(SMALL.replace("delay = 128;", """delay = 128; method = "file"; fit = "exact";
        filters = "first"; filter_sets = { other = "second"; brief = "brief"; };"""))
    return path


def test_the_ports_carry_each_set_and_our_methods(jackd, start_daemon, conf, given):
    daemon = start_daemon(conf)
    assert daemon.status()["filter_sets"] == ["default", "other", "brief"]
    assert daemon.status()["taps"] == 3001
    assert mismatch_db(daemon.impulse_responses(), given["first"]) < EXACT_DB
    daemon.osc.change("/zone/b/design/filter_set", "other")
    assert mismatch_db(daemon.impulse_responses(),
                       {"a": given["first"]["a"], "b": given["second"]["b"]}) < EXACT_DB
    daemon.osc.change("/zone/b/design/filter_set", "shared")
    daemon.osc.change("/design/filter_set", "brief")
    assert mismatch_db(daemon.impulse_responses(), given["brief"]) < EXACT_DB
    daemon.osc.change("/design/method", "wpm")
    assert mismatch_db(daemon.impulse_responses(), designed(conf, "design.method=wpm")) < EXACT_DB
    daemon.osc.change("/design/method", "file")
    daemon.osc.change("/speaker/2/invert", 1)
    daemon.osc.change("/speaker/3/on", 0)
    trimmed = {name: taps * [1, -1, 0, 1, 1, 1, 1, 1] for name, taps in given["brief"].items()}
    assert mismatch_db(daemon.impulse_responses(), trimmed) < EXACT_DB
    for address, cause in ("filter_set", "the sets are: default, other"), ("filters", "config"):
        done = soundzone("send", "-p", daemon.port, f"/design/{address}", "second", status=2)
        assert cause in done.stderr


def splatter_db(sound):
    """The peak of what lies above 4 kHz in a 500 Hz tone, against the tone's."""
    high = np.diff(sound, 6, axis=-1) / (2 * np.sin(np.pi * 4000 / 48000)) ** 6
    return 20 * np.log10(abs(high).max() / abs(sound).max())


def test_switching_has_no_click(jackd, start_daemon, conf):
    daemon = start_daemon(conf)
    inputs, outputs = daemon.ports()
    tone = 0.05 * np.sin(2 * np.pi * 500 * np.arange(4 * 48000) / 48000)
    recording = Recording(jackd, {inputs["a"]: tone}, outputs)
    daemon.wait_for_status(lambda _: jackd.connections())
    for _ in range(2):
        for message in [("filter_set", "other"), ("filter_set", "brief"), ("method", "wpm"),
                        ("method", "file"), ("filter_set", "default")]:
            daemon.osc.change(f"/design/{message[0]}", message[1])
    heard = recording.result()[:, 4000:].astype(float)
    levels = abs(heard[0, :heard.shape[1] // 960 * 960]).reshape(-1, 960).max(axis=1)
    assert levels.max() > 1.5 * levels.min() > 0
    assert splatter_db(heard) < -40


def test_sighup_reads_them_again_and_bad_ones_leave_the_old_playing(jackd, start_daemon, conf):
    daemon = start_daemon(conf)
    folder = conf.parent / "first"
    for seed, taps in enumerate([3001, 5000, 700, 700], 10):
        new = write_set(folder, taps, seed)
        assert not daemon.reload()["error"]
        assert mismatch_db(daemon.impulse_responses(), new) < EXACT_DB
    write_set(folder, 900, 20, speakers=7)
    assert "first/a.wav: has 7 channels" in daemon.reload()["error"]
    bad = write_set(folder, 900, 21)["b"]
    bad[4, 2] = np.nan
    soundfile.write(folder / "b.wav", bad, 48000, "FLOAT")
    assert "first/b.wav: tap 5 of loudspeaker 3 is nan" in daemon.reload()["error"]
    daemon.osc.change("/zone/a/xy", 0.3, 1.2)
    assert mismatch_db(daemon.impulse_responses(), new) < EXACT_DB


def response(taps, rate, hz):
    return np.exp(-2j * np.pi * np.outer(hz, np.arange(len(taps))) / rate) @ taps


@pytest.mark.parametrize("rate", [16000, 44100, 96000])
@pytest.mark.parametrize("quiet", [0, 200])
def test_another_rate_keeps_its_gain(conf, rate, quiet):
    taps = np.pad(np.random.default_rng(1).standard_normal((20, 8)), ((quiet, quiet), (0, 0)))
    soundfile.write(conf.parent / "first/a.wav", taps, rate, "FLOAT")
    soundfile.write(conf.parent / "first/b.wav", taps, rate, "FLOAT")
    hz = np.linspace(50, 0.42 * min(rate, 48000), 60)
    got, wanted = response(designed(conf)["a"], 48000, hz), response(taps, rate, hz)
    if not quiet:  # they come later, to make room for the ringing
        got, wanted = abs(got), abs(wanted)
    assert abs(got - wanted).max() < 3e-3 * abs(wanted).max()


def test_the_daemon_resamples_to_jacks_rate(idle_jackd, start_daemon, conf):
    idle_jackd.start(rate=96000)
    heard = start_daemon(conf).impulse_responses()
    assert len(heard["a"]) > 6002
    assert mismatch_db(heard, designed(conf, "audio.sample_rate=96000")) < EXACT_DB


@pytest.mark.parametrize("option", [[], ["--no-trims"]])
def test_our_own_export_plays_with_its_trims_once_and_evaluates_alike(small_conf, tmp_path, option):
    soundzone("design", small_conf, "-o", tmp_path / "out", *option, *sets(TRIMS))
    again = [TRIMS, "design.method=file", "design.filters=out"]
    assert mismatch_db(designed(small_conf, *again), designed(small_conf, TRIMS)) < -60
    ours, theirs = (soundzone_json("evaluate", small_conf, *sets(*keys))["programmes"][0]["mean"]
                    for keys in ([TRIMS], again))
    assert theirs == pytest.approx(ours, abs=0.1)
    other = soundzone("check", small_conf, *sets(*again, TRIMS.replace("-6", "-5")),
                      status=0 if option else 2)
    assert option or "holds other trims" in other.stderr


def test_verify_measures_what_evaluate_predicts(idle_jackd, start_daemon, small_conf, tmp_path):
    server, rate = idle_jackd.start(rate=16000, period=512), "audio.sample_rate=16000"
    soundzone("design", small_conf, "-o", tmp_path / "out", *sets("design.method=ds"))
    keys = ["design.method=file", "design.filters=out"]
    predicted = soundzone_json("evaluate", small_conf, *sets(rate, *keys))["programmes"][0]
    with Room(server, small_conf) as room:
        daemon = start_daemon(small_conf, CONNECT, *keys)
        measured = room.verify(small_conf, "--seconds", 0.3, "--length", 0.05, *sets(*keys),
                               daemon=daemon)["programmes"][0]
    assert abs(measured["mean"]["contrast_db"] - predicted["mean"]["contrast_db"]) < 0.5


def test_the_pages_map_shows_them(start_daemon, small_conf, tmp_path):
    soundzone("design", small_conf, "-o", tmp_path / "out", *sets("design.method=ds"))

    def levels(*keys):
        with WebClient(start_daemon(small_conf, "web.port=0", *keys).link()) as page:
            return page.whole_map("a", 1000)["level_db"]

    given = levels("design.method=file", "design.filters=out")
    assert abs(given - levels("design.method=ds")).max() < 1 < abs(given - levels()).mean()


def test_a_script_switches_between_lengths(conf, given, tmp_path):
    soundfile.write(tmp_path / "in.wav", 0.01 * np.eye(1, 24001, 24000)[0], 48000, "FLOAT")
    (tmp_path / "script").write_text("0.1 /design/method wpm\n0.15 /design/taps 1024\n"
                                     "0.2 /design/method file\n0.2 /design/filter_set other\n")
    soundzone("render", conf, "-i", f"a={tmp_path}/in.wav", "-o", tmp_path / "out.wav", "--script",
              tmp_path / "script", *sets("design.filter_set=brief"))
    played = 100 * soundfile.read(tmp_path / "out.wav")[0][24000:]
    assert mismatch_db({"a": played}, {"a": given["second"]["a"]}) < EXACT_DB


def test_a_programme_may_have_its_own_folder_beside_a_designed_one(small_conf, given):
    filters = designed(small_conf, "zones.a.design.method=file", "zones.a.design.filters=second")
    assert np.array_equal(filters["a"], given["second"]["a"])
    assert np.array_equal(filters["b"], designed(small_conf, "design.taps=3001")["b"])


def test_compare_sweeps_the_sets(conf):
    rows = soundzone_json("compare", conf, "--sweep=design.filter_set=default,other", "--zone=a")
    assert len({row["contrast_db"] for row in rows["rows"]}) == 2


@pytest.mark.parametrize("assignments, cause", [
    ([], "needs design.filters"),
    (["design.filters=nowhere"], "nowhere: No such file"),
    (["design.filters=first/a.wav"], "must be a folder"),
    (["design.filters=."], "has no input's filters"),
    (["zones.a.design.filters=first"], 'the filter set "default" has no b.wav'),
    (['design.filter_sets={own = "first";}'], "none named default, shared or own"),
    (["design.filters=first", "array.line.count=9"], "has 8 channels"),
])
def test_refusals(small_conf, given, assignments, cause):
    done = soundzone("check", small_conf, *sets("design.method=file", *assignments), status=2)
    assert cause in done.stderr
