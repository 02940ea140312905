"""import soundzone, against the commands and against NumPy."""
import os
import pickle
import re
import socket
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import distributed
import numpy as np
import pytest
import soundfile

import harness
from daemon import designed
from harness import BUILD, ROOT, soundzone_json

PACKAGES = str(BUILD / "library" / "python")
sys.path.insert(0, PACKAGES)
import soundzone  # noqa: E402

SOFA = ROOT / "tests/formats/responses/version-1.sofa"
pytestmark = pytest.mark.filterwarnings("ignore:design.xi has no effect")
STEREO = '({ name = "film"; zones = ("a"); channels = "stereo"; })'


@pytest.fixture
def scene(small_conf):
    return soundzone.Scene.load(small_conf)


def noise(*shape, seed=1):
    return np.random.default_rng(seed).normal(0, 0.01, shape).astype(np.float32)


def measured(scene, seed=1):
    decay = np.exp(-np.arange(256) / 30)
    return scene.changed({"zones.a.microphones": [1, 2], "zones.b.microphones": [3]}
                         ).with_responses(noise(3, 8, 256, seed=seed) * decay, 48000)


def run_script(text, *arguments, **env):
    done = subprocess.run([sys.executable, "-B", "-c", text, *arguments], capture_output=True,
                          text=True, cwd=ROOT, env={**os.environ, "PYTHONPATH": PACKAGES, **env})
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("settings", [
    {}, {"design.subarray": "rses", "design.lambda": "auto"},
    {"design.method": "acc", "design.taps": 512, "design.delay": 128},
    {"design.method": "vast", "design.taps": 512, "design.delay": 128, "design.rank": 4},
], ids=str)
def test_the_filters_are_the_commands(settings):
    conf = ROOT / "conf/thesis-setup2.conf"
    wanted = designed(conf, *(f"{key}={value}" for key, value in settings.items()))
    scene = soundzone.Scene.load(conf, settings)
    for threads in (1, 3):
        assert np.array_equal(scene.design(threads=threads),
                              [wanted[name].T for name in scene.inputs])


def test_trims_are_applied_once(scene, small_conf):
    trimmed = scene.changed({"array.trim": [{"speaker": 2, "gain_db": -6, "invert": True}]})
    wanted = designed(small_conf, "array.trim=({speaker = 2; gain_db = -6; invert = true;})")["a"]
    assert np.array_equal(trimmed.design(trimmed=True)[0].T, wanted)
    assert np.array_equal(trimmed.design(), scene.design())
    played = soundzone.render(trimmed, {"a": [0.01]}, trimmed.design())
    assert played / 0.01 == pytest.approx(wanted, abs=1e-5)


def test_the_evaluation_is_the_commands(scene, small_conf):
    wanted = soundzone_json("evaluate", small_conf, "--gain-error=1", "--trials=2", "--between",
                            "--judge-set=room.model=piston")
    options = dict(gain_error=1, trials=2, between=True,
                   judge=scene.changed({"room.model": "piston"}))
    assert scene.evaluate(**options) == wanted == scene.evaluate(scene.design(), **options)


@pytest.mark.parametrize("shape", ["grid", "head"])
def test_a_room_s_bins_are_what_each_frequency_gives_alone(scene, shape):
    scene = scene.changed({"zones.b.shape": shape, "room": {
        "model": "ism", "size": (5, 4, 3), "origin": (2, 1, 1.2), "t60": 0.2, "order": 2}})
    hz = np.fft.rfftfreq(65536, 1 / 48000)[20001:0:-500]
    alone = np.vstack([scene.transfer("b", each, dark=True) for each in hz])
    together = scene.transfer("b", hz, dark=True)
    assert np.linalg.norm(together - alone) < 0.003 * np.linalg.norm(alone)


def test_transfer_functions_and_own_filters_follow_the_physics(scene):
    scene = scene.changed({f"zones.{zone}.{grid}_grid": 1
                           for zone in "ab" for grid in ("bright", "dark")})
    speakers = np.array([[0.1 * n - 0.35, 0] for n in range(8)])
    r = {zone: np.linalg.norm(speakers - scene[f"zones.{zone}.position"][:2], axis=1)
         for zone in "ab"}
    hz = np.array([0, 440, 24000])
    wanted = np.exp(-2j * np.pi * hz[:, None] * r["b"] / scene["room.speed_of_sound"]) / r["b"]
    assert 4 * np.pi * scene.transfer("b", hz)[:, 0] == pytest.approx(wanted, rel=1e-9)
    filters = np.zeros((2, 8, 301))
    filters[:, 0, 150] = 1
    first = scene.evaluate(filters)["programmes"][0]
    assert first["speakers_on"] == 1
    assert first["mean"]["contrast_db"] == pytest.approx(20 * np.log10(r["b"][0] / r["a"][0]),
                                                         abs=0.01)


def test_own_filters_are_played_as_a_convolution(scene):
    filters, sound = noise(2, 8, 3001), noise(1000, 2, seed=2)
    wanted = [sum(np.convolve(sound[:, n], filters[n, speaker]) for n in range(2))
              for speaker in range(8)]
    played = soundzone.render(scene, {"a": sound[:, 0], "b": sound[:, 1]}, filters)
    assert played.T == pytest.approx(np.array(wanted), abs=1e-7)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("keys", ["design", "zones.b.design"])
def test_filters_from_files_and_from_arrays_of_any_length(scene, tmp_path, keys):
    given = noise(2, 8, 3001)
    for name, taps in zip("ab", given):
        soundfile.write(tmp_path / f"{name}.wav", taps.T, 48000, "FLOAT")
    files = scene.changed({f"{keys}.method": "file", f"{keys}.filters": tmp_path})
    assert np.array_equal(pickle.loads(pickle.dumps(files)).design()[1], given[1])
    assert files.evaluate()["programmes"][1]["mean"] == pytest.approx(
        scene.evaluate(given)["programmes"][1]["mean"], abs=1e-3)
    for length in 200, 4000:
        taps = noise(2, 8, length)
        played = soundzone.render(files, {"b": [1.0]}, taps)
        assert np.allclose(played[:length], taps[1].T, atol=1e-6)


def test_a_stereo_render_is_the_commands(scene, small_conf, tmp_path):
    sound = noise(3000, 2)
    soundfile.write(tmp_path / "in.wav", sound, 48000, "FLOAT")
    harness.soundzone("render", small_conf, f"--set=programmes={STEREO}",
                      "-i", f"film={tmp_path}/in.wav", "-o", tmp_path / "out.wav")
    scene = scene.changed({"programmes": [{"name": "film", "zones": ["a"], "channels": "stereo"}]})
    assert [zone["programme"] for zone in scene.describe()["zones"]] == ["film", None]
    wanted = soundfile.read(tmp_path / "out.wav", dtype="float32")[0]
    assert np.array_equal(soundzone.render(scene, {"film": sound}), wanted)
    apart = {"film_right": sound[:, 1], "film_left": sound[:, 0]}
    assert np.array_equal(soundzone.render(scene, apart), wanted)


def test_a_player_follows_a_move_and_a_mute(scene):
    player = soundzone.Player(scene, period=100)
    player.process(np.zeros((100, 2)))
    moved = scene.changed({"zones.a.position": (0.4, 1), "zones.b.mute": True})
    player.update(moved)
    assert not player.report()["settled"]
    player.process(np.zeros((9600, 2)))
    assert player.report()["settled"]
    played = player.process(0.01 * np.eye(1000, 1) * [1, 1])[player.report()["latency"]:]
    assert played[:512].T / 0.01 == pytest.approx(moved.design()[0], abs=1e-5)


def test_responses_from_memory_are_as_a_files(scene, small_conf, tmp_path):
    responses = noise(3, 8, 256) * np.exp(-np.arange(256) / 30)
    np.save(tmp_path / "room.npy", responses.astype(np.float32))
    wanted = designed(small_conf, "room.model=measured", f"room.responses={tmp_path}/room.npy",
                      'room.axes=("microphone", "speaker", "sample")', "room.sample_rate=48000",
                      "zones.a.microphones=1,2", "zones.b.microphones=3")
    other = measured(scene, seed=2)
    assert not np.array_equal(other.design()[0].T, wanted["a"])
    assert np.array_equal(measured(other).design(), [wanted["a"].T, wanted["b"].T])


def test_threads_processes_and_dask_give_the_loops_sweep(scene, small_conf, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", PACKAGES)
    scenes = [room.changed({"design.xi": xi}) for room in (scene, measured(scene))
              for xi in (0.1, 0.5, 0.9)] * 2
    small_conf.unlink()  # a pickle does not need it
    design = soundzone.Scene.design
    wanted = list(map(design, scenes))
    assert len({filters.tobytes() for filters in wanted}) == 6
    for pool in ThreadPoolExecutor(4), ProcessPoolExecutor(1, get_context("spawn")):
        with pool:
            assert np.array_equal(list(pool.map(design, scenes)), wanted)
    with distributed.Client(n_workers=2, threads_per_worker=2, host="127.0.0.1",
                            dashboard_address="127.0.0.1:0",
                            local_directory=small_conf.parent) as cluster:
        assert np.array_equal(cluster.gather(cluster.map(design, scenes)), wanted)


def test_a_pickle_notices_a_changed_table(scene, tmp_path):
    table = tmp_path / "speakers.csv"
    table.write_text("x,y\n0,0\n0.1,0\n")
    kept = pickle.dumps(scene.changed({"array": {"speakers": table}}))
    assert pickle.loads(kept).shape[1] == 2
    table.write_text("x,y\n0,0\n0.2,0\n")
    with pytest.raises(soundzone.BadInput, match="has changed"):
        pickle.loads(kept)


def test_the_interpreter_runs_during_a_design():
    """With so long an interval, a thread loses the lock only by letting go of it."""
    scene = soundzone.Scene.load(ROOT / "conf/thesis-setup2.conf", {"design.method": "acc"})
    seen, interval = set(), sys.getswitchinterval()
    thread = threading.Thread(target=scene.design)
    sys.setswitchinterval(100)
    try:
        thread.start()
        while thread.is_alive():
            if frame := sys._current_frames().get(thread.ident):
                seen.add(frame.f_code.co_name == "call" and frame.f_locals["name"])
            thread.join(0.001)
    finally:
        sys.setswitchinterval(interval)
    assert "design" in seen


BAD = soundzone.BadInput


@pytest.mark.parametrize("code, kind, words", [
    ("scene.changed({'design.xii': 1})", BAD, "did you mean design.xi"),
    ("scene.changed({'design.xi': np.nan})", BAD, "design.xi: must be a number"),
    ("scene.changed({'zones.a.position': (np.inf, 1)})", BAD, "position"),
    ("scene.changed({'design.xi': 1j})", TypeError, "complex"),
    ("scene.changed({'design.method': 'pm\\0'})", BAD, "null"),
    ("scene.changed({'design': {'xi = 1; mu': 1}})", BAD, "no key"),
    ("scene.changed({1: 1})", TypeError, "str"),
    ("scene['nothing']", BAD, "unknown key"),
    ("Scene('lab.conf')", TypeError, "Scene.load"),
    ("Scene().design()", BAD, "array: is required"),
    ("scene.changed({'room.model': 'measured'}).design()", BAD, "room.responses"),
    ("scene.design(threads=2 ** 32 + 1)", BAD, "threads"),
    ("scene.design(threads=-1)", BAD, "threads"),
    ("scene.transfer('c', 100)", BAD, 'no zone is named "c"'),
    ("scene.transfer('a', [-1])", BAD, "from 0 to 24000 Hz"),
    ("scene.transfer('a', [[1]])", BAD, "shape"),
    ("scene.evaluate(np.ones((8, 2, 512)))", BAD, r"\(2, 8, taps\), not \(8, 2, 512\)"),
    ("scene.evaluate(np.ones((2, 8, 0)))", BAD, "design.taps"),
    ("scene.evaluate(np.ones((2, 8, 100)))", BAD, "delay"),
    ("scene.evaluate(np.ones((2, 8, 512), complex))", TypeError, "real"),
    ("scene.evaluate(np.full((2, 8, 512), np.nan))", BAD, r"nan at \(0, 0, 0\)"),
    ("scene.evaluate(np.full((2, 8, 512), 1e300))", BAD, "finite"),
    ("scene.evaluate(np.full((2, 8, 512), 1e30))", BAD, "tap 1 from input a to loudspeaker 1"),
    ("scene.evaluate(gain_eror=1)", BAD, "gain-eror"),
    ("scene.evaluate(gain_error=np.nan)", BAD, "gain-error must be"),
    ("scene.evaluate(judge='lab.conf')", TypeError, "Scene"),
    ("scene.evaluate(judge=Scene())", BAD, "the judge"),
    ("scene.with_responses(np.ones((3, 8)), 48000)", BAD, "shape"),
    ("scene.with_responses(np.ones((0, 8, 9)), 48000)", BAD, "none"),
    ("scene.with_responses(np.ones((3, 7, 9)), 48000).design()", BAD, "7 loudspeakers"),
    ("scene.with_responses(np.ones((3, 8, 9)), np.nan).design()", BAD, "rate"),
    ("render(scene, {'c': [0.0]})", BAD, "the inputs are: a, b"),
    ("render(scene, {'a': np.ones((9, 2))})", BAD, "shape"),
    ("render(scene, {'a': np.ones(9, np.int16)})", TypeError, "floats"),
    ("render(scene, {'a': [np.nan]})", BAD, "finite"),
    ("render(None, {'a': [0.0]})", TypeError, "Scene"),
    ("Player(scene, period=0)", BAD, "period"),
    ("Player(scene).process(np.zeros((100, 2)))", BAD, "whole periods"),
    ("Player(scene).update(scene.changed({'array.line.count': 9}))", BAD, "loudspeakers"),
])
def test_bad_input_raises(scene, code, kind, words):
    with pytest.raises(kind, match=words):
        eval(code, {**vars(soundzone), "np": np, "scene": scene})


def test_silent_filters_give_no_contrast(scene):
    assert scene.evaluate(np.zeros(scene.shape))["programmes"][0]["speakers_on"] == 0


def test_a_key_with_no_effect_is_warned_of(scene):
    with pytest.warns(soundzone.SceneWarning, match="design.rank has no effect"):
        scene.changed({"design.rank": 2}).design()


def test_the_hosts_locale_and_blas_threads_neither_matter_nor_change(small_conf, tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "comma"], check=True)
    (tmp_path / "t.csv").write_text("x,y\n-0.25,0\n0.25,0\n")
    run_script("""if True:
        import ctypes, locale, sys, soundzone
        def work():
            scene = soundzone.Scene.load(sys.argv[1], {"design.xi": 0.25,
                                                       "array": {"speakers": "t.csv"}})
            try:
                scene.changed({"design.xi": 1.5})
            except soundzone.BadInput as error:
                return scene.evaluate(gain_error=0.5, trials=1), scene["design.xi"], str(error)
        blas = ctypes.CDLL("libopenblas.so.0")
        blas.openblas_set_num_threads(2)
        usual = work()
        locale.setlocale(locale.LC_NUMERIC, "comma")
        assert work() == usual and "1.5" in usual[2]
        assert locale.localeconv()["decimal_point"] == ","
        assert blas.openblas_get_num_threads() == 2""", small_conf, LOCPATH=str(tmp_path))


def test_damaged_files_print_nothing_from_any_thread(tmp_path):
    (tmp_path / "cut.sofa").write_bytes(SOFA.read_bytes()[:3000])
    (tmp_path / "cut.mat").write_bytes(b"MATLAB 7.3".ljust(124) + b"\0\2IM" + bytes(999))
    frame = b"\xff\xfb\x90\x00" + noise(500).tobytes()
    wav = b"WAVEfmt \x1e\0\0\0\x55\0\2\0\x44\xac\0\0\x80\x3e\0\0\1\0\0\0\x0c\0" + bytes(12)
    wav += b"data" + len(frame).to_bytes(4, "little") + frame
    for name, sound in (("sync", frame), ("tag", b"ID3\3" + bytes(5) + b"\x10" + bytes(16) + frame),
                        ("wave", b"RIFF" + len(wav).to_bytes(4, "little") + wav)):
        (tmp_path / name).mkdir()
        for speaker in range(3):
            (tmp_path / name / f"{speaker + 1}.wav").write_bytes(sound)
    printed = run_script("""if True:
        import sys, threading, soundzone
        def load(path):
            try:
                soundzone.Scene({"array.count": 3, "zones": [{"name": "a", "microphones": [1]}],
                                 "room": {"model": "measured", "responses": path}}).describe()
                print("read")
            except soundzone.BadInput:
                print("refused")
        load(sys.argv[1])
        for path in sys.argv[1:]:
            thread = threading.Thread(target=load, args=[path])
            thread.start()
            thread.join()""", SOFA, *tmp_path.iterdir())
    assert printed.split() == ["read"] * 2 + ["refused"] * 5


def test_the_manuals_scripts_run():
    scripts = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    printed = run_script("".join(scripts) + "assert len(reports) == 3")
    wanted = soundzone_json("evaluate", ROOT / "conf/thesis-setup2.conf", "--set=design.lambda=0.1",
                            "--judge-set=zones.b.position=-0.3,0.5")
    assert float(printed) == wanted["programmes"][0]["mean"]["ears_contrast_db"]


def test_the_client_returns_when_a_move_is_playing(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, "audio.fade_ms=300")
    with soundzone.Client(port=daemon.port) as client:
        client.move("a", np.float32(0.5), 1.2)
        status = client.status()
        assert status["synced"] and status["zones"][0]["position"][:2] == [0.5, 1.2]
        with pytest.raises(soundzone.BadInput, match='no zone is named "c"'):
            client.move("c", 0, 1)
        client.send("/design/method", "pm")
        client.send("/master/mute", True)
        assert daemon.status()["zones"][0]["method"] == "pm" and daemon.status()["master"]["mute"]


def test_the_client_says_when_nothing_answers():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as deaf:
        deaf.bind(("127.0.0.1", 0))
        with soundzone.Client(port=deaf.getsockname()[1], timeout=0.05) as client:
            with pytest.raises(soundzone.Failed, match="no /synced came"):
                client.sync()
