"""The state file, presets and reloading."""
import json
import random
import resource
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

import osc
from daemon import Daemon, designed, is_sanitized, mismatch_db
from harness import SOUNDZONED, sets, soundzone

STATE = "state=kept/state.json"


@pytest.fixture
def state(small_conf):
    return small_conf.parent / "kept" / "state.json"


def places(daemon):
    return [zone["position"][:2] for zone in daemon.status()["zones"]]


def edit(config, old, new):
    assert old in config.read_text()
    config.write_text(config.read_text().replace(old, new))


def wait_until_saved(daemon):
    daemon.wait_for_status(lambda status: status["storage"]["saved"])


def test_the_scene_plays_again_after_a_restart(jackd, start_daemon, small_conf):
    config = small_conf.read_bytes()
    first = start_daemon(small_conf, STATE)
    for message in (("/zone/a/xy", 0.5, 1.0), ("/zone/b/design/lambda", 0.2), ("/design/xi", 0.5),
                    ("/speaker/3/on", 0), ("/speaker/4/gain", -2), ("/master/gain", -3)):
        first.osc.change(*message)
    before = first.impulse_responses()
    first.osc.change("/zone/a/x", 0.75)
    first.osc.change("/zone/a/x", 0.5)  # too soon after the last save to be saved before the stop
    assert first.stop() == 0
    assert mismatch_db(start_daemon(small_conf, STATE).impulse_responses(), before) < -100
    assert small_conf.read_bytes() == config


def test_nothing_is_saved_without_a_state(start_daemon, small_conf):
    daemon = start_daemon(small_conf)
    daemon.osc.send("/zone/a/x", 0.5)
    assert not daemon.status()["storage"]["enabled"] and daemon.stop() == 0
    assert list(small_conf.parent.iterdir()) == [small_conf]


def test_a_key_edited_since_wins_over_the_state(start_daemon, small_conf):
    first = start_daemon(small_conf, STATE)
    first.osc.send("/zone/a/x", 0.5)
    first.osc.send("/zone/b/x", -0.5)
    assert first.status() and first.stop() == 0
    edit(small_conf, "(-0.25, 0.5)", "(-1, 1)")
    assert places(start_daemon(small_conf, STATE)) == [[0.5, 1.5], [-1, 1]]


def test_changes_that_no_longer_fit_are_kept_aside_and_the_rest_restored(start_daemon, small_conf,
                                                                         state):
    first = start_daemon(small_conf, STATE)
    first.osc.send("/zone/b/x", -0.5)
    first.osc.send("/master/mute", 1)
    assert first.status() and first.stop() == 0
    saved = state.read_bytes()
    edit(small_conf, '"b"', '"c"')
    second = start_daemon(small_conf, STATE)
    second.wait_for_log("1 of its 2 changes no longer fit")
    assert second.status()["master"]["mute"]
    assert state.with_name("state.json.kept-1").read_bytes() == saved


@pytest.mark.parametrize("name", ["state.json", "state.json.presets"])
def test_damaged_files_are_kept_aside(start_daemon, small_conf, state, name):
    state.parent.mkdir()
    kind = "presets" if name.endswith("presets") else "state"
    damaged = [b"", b'{"format": "soundzone-st',
               json.dumps({"format": f"soundzone-{kind}", "version": 2, kind: {}}).encode()]
    for number, data in enumerate(damaged, start=1):
        state.with_name(name).write_bytes(data)
        daemon = start_daemon(small_conf, STATE)
        daemon.wait_for_log(f"warning: .* is kept aside as .*{name}.kept-{number}")
        assert places(daemon) == [[0.25, 1.5], [-0.25, 0.5]] and daemon.stop() == 0
    assert "format version 2" in daemon.log()
    assert [path.read_bytes() for path in sorted(state.parent.glob("*.kept-*"))] == damaged


@pytest.mark.parametrize("path, words", [("small.conf", "the config itself"),
                                         (".", "not an ordinary file")])
def test_a_state_path_that_would_do_harm_is_refused(idle_jackd, small_conf, path, words):
    done = subprocess.run([SOUNDZONED, small_conf, *sets("osc.port=0", f'state="{path}"')],
                          env=idle_jackd.env, capture_output=True, text=True, timeout=osc.PATIENCE)
    assert done.returncode == 2 and words in done.stderr
    assert list(small_conf.parent.iterdir()) == [small_conf]


def test_a_save_that_fails_is_reported_and_made_up_for(start_daemon, small_conf, state):
    daemon = start_daemon(small_conf, STATE)
    wait_until_saved(daemon)
    away = state.parent.rename(state.parent.with_name("away"))
    daemon.osc.send("/zone/a/x", 0.5)
    daemon.wait_for_status(lambda status: status["storage"]["error"])
    away.rename(state.parent)
    assert daemon.stop() == 0
    assert json.loads(state.read_text())["state"]["zones.a.position"]["value"][0] == 0.5


def test_200_kills_during_saves_leave_the_old_scene_or_the_new(idle_jackd, small_conf, state):
    """The daemon saves as it stops, which tells when to strike."""
    chance = random.Random(3)
    old = new = [[0.25, 1.5], [-0.25, 0.5]]
    outcomes = {"old": 0, "new": 0, "half-written": 0}
    window_s = 0.002
    for number in range(1, 202):
        with Daemon(idle_jackd, small_conf, STATE) as daemon:
            found = places(daemon)
            assert found in (old, new) and "kept aside" not in daemon.log()
            outcomes["new" if found == new else "old"] += number > 1
            window_s *= 0.9 if found == new else 1.1  # stays centred on the moment of the rename
            old, new = found, [[number / 256, 1.5], [-number / 256, 0.5]]
            daemon.osc.send_packet(osc.bundle(osc.message("/zone/a/xy", *new[0]),
                                              osc.message("/zone/b/xy", *new[1])))
            assert places(daemon) == new
            daemon.process.terminate()
            time.sleep(chance.uniform(0, window_s))
            daemon.kill()
            outcomes["half-written"] += state.with_name("state.json.part").exists()
    print(outcomes)
    assert min(outcomes.values()) > 0


def test_presets_are_saved_recalled_and_deleted(start_daemon, small_conf):
    first = start_daemon(small_conf, STATE)
    first.osc.send_packet(osc.bundle(osc.message("/zone/a/x", 0.5),
                                     osc.message("/preset/save", "Sofa höjre")))
    first.osc.send("/zone/a/x", 1.0)
    first.osc.send("/preset/2/save", 1.0)
    first.osc.send("/zone/a/x", -1.0)
    first.osc.send("/preset/2/save", 0.0)  # the button is let go
    first.osc.send("/master/mute", 1)
    assert not first.osc.heard
    wait_until_saved(first)
    first.kill()

    daemon = start_daemon(small_conf, STATE)
    assert daemon.status()["presets"] == ["Sofa höjre", "2"]
    for message, x in ((("/preset/load", "Sofa höjre"), 0.5), (("/preset/load", 2.0), 1),
                       (("/reset",), 0.25), (("/preset/2/load",), 1)):
        daemon.osc.send(*message)
        assert places(daemon)[0] == [x, 1.5] and daemon.status()["master"]["mute"]
    daemon.osc.send("/preset/delete", "2")
    daemon.osc.send("/preset/load", "2")
    assert "no preset" in daemon.osc.expect("/error")[1]
    daemon.osc.send("/preset/save", "../escape")
    assert "name" in daemon.osc.expect("/error")[1]
    daemon.osc.send_packet(osc.bundle(osc.message("/preset/save", "x"),
                                      osc.message("/design/delay", 4000)))
    assert daemon.status()["presets"] == ["Sofa höjre"]


def test_a_reload_takes_edited_keys_and_keeps_other_live_changes(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, "design.xi=0.5")
    daemon.osc.change("/zone/a/x", 0.5)
    daemon.osc.change("/zone/b/x", -0.5)
    edit(small_conf, "(-0.25, 0.5)", "(-1, 1)")
    edit(small_conf, "delay = 128;", "delay = 128; lambda = 0.3;")
    assert daemon.reload() == {"reloads": 1, "error": None, "restart_needed": None}
    wanted = designed(small_conf, "design.xi=0.5", "zones.a.position=(0.5, 1.5)")
    assert mismatch_db(daemon.impulse_responses(), wanted) < -100

    daemon.osc.change("/zone/b/x", -0.75)
    daemon.reload()
    assert places(daemon) == [[0.5, 1.5], [-0.75, 1]]

    small_conf.write_text(small_conf.read_text() + "audio = { ceiling_db = -40; };")
    daemon.reload()
    daemon.osc.sync()
    inputs, outputs = daemon.ports()
    assert 0.005 < abs(jackd.record({inputs["a"]: 1024 * [10, -10, 0, 0]}, outputs)).max() <= 0.01


def test_a_bad_reload_changes_nothing_and_a_lasting_key_asks_for_a_restart(start_daemon,
                                                                           small_conf):
    daemon = start_daemon(small_conf)
    edit(small_conf, "(0.25, 1.5)", "(1, 1)")
    edit(small_conf, "taps", "tapps")
    assert "small.conf:4" in daemon.reload()["error"]
    daemon.wait_for_log("the config was not reloaded")
    assert places(daemon)[0] == [0.25, 1.5]

    edit(small_conf, "tapps", "taps")
    edit(small_conf, "count = 8", "count = 9")
    for _ in range(2):
        config = daemon.reload()
        assert config["error"] is None and config["restart_needed"].startswith("array")
    daemon.wait_for_log("the edit of array.* needs a restart")
    assert places(daemon)[0] == [1, 1] and daemon.status()["speakers"] == 8

    edit(small_conf, "count = 9", "count = 8")
    assert daemon.reload()["restart_needed"] is None


def test_misspelt_keys_are_named(start_daemon, small_conf, state):
    state.parent.mkdir()
    changes = {key: {"value": 0.5, "config": 0} for key in ("design.lamda", "zones.a.gian_db")}
    state.write_text(json.dumps({"format": "soundzone-state", "version": 1, "state": changes}))
    presets = {"key": {"audio.gain_db": -6, "design.lamda": 0.1},
               "zone": {"audio.gain_db": -3, "zones.aa.gain_db": -6}}
    state.with_name("state.json.presets").write_text(
        json.dumps({"format": "soundzone-presets", "version": 1, "presets": presets}))
    daemon = start_daemon(small_conf, STATE)
    for words in (*changes, '"key" will not load: design.lamda', "zones.aa.gain_db"):
        assert words in daemon.log()
    told = soundzone("send", "--port", daemon.port, "/preset/load", "key", status=2).stderr
    assert "design.lamda: unknown key; did you mean design.lambda?" in told
    assert daemon.status()["master"]["gain_db"] == 0
    daemon.osc.send("/preset/load", "zone")
    assert daemon.status()["master"]["gain_db"] == -3


@pytest.mark.parametrize("server", ["jackd", "idle_jackd"])
def test_a_preset_that_cannot_be_written_is_reported(request, start_daemon, small_conf, state,
                                                     server):
    """A limit on the size of files stands for a full disk."""
    request.getfixturevalue(server)
    daemon = start_daemon(small_conf, STATE)
    soundzone("send", "--port", daemon.port, "/preset/save", "first")
    presets = state.with_name("state.json.presets")
    before = presets.read_bytes()
    limits = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (len(before), limits[1]))
    told = soundzone("send", "--port", daemon.port, "/preset/save", "second", status=1).stderr
    assert "state.json.presets" in told
    daemon.osc.send("/preset/third/save")
    assert daemon.osc.expect("/error")[0] == "/preset/third/save"
    assert presets.read_bytes() == before
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, limits)
    soundzone("send", "--port", daemon.port, "/preset/delete", "first")
    assert list(json.loads(presets.read_text())["presets"]) == ["second", "third"]


def test_a_reload_holds_no_second_copy_of_the_responses(start_daemon, tmp_path):
    """They take 32 MiB."""
    (tmp_path / "set").mkdir()
    for speaker in range(4):
        samples = np.zeros((1 << 16, 32), dtype=np.float32)
        samples[speaker] = 0.5
        soundfile.write(tmp_path / "set" / f"{speaker + 1}.wav", samples, 48000)
    config = tmp_path / "measured.conf"
    config.write_text("""array = { count = 4; }; room = { model = "measured"; responses = "set"; };
        zones = ({ name = "a"; microphones = (1); }, { name = "b"; microphones = (2); });
        audio = { gain_db = -1; };""")
    daemon = start_daemon(config)

    def peak_mib():
        text = Path(f"/proc/{daemon.process.pid}/status").read_text()
        return int(text.split("VmHWM:")[1].split()[0]) / 1024

    daemon.wait_for_status(lambda status: status["design"]["count"], "the first design")
    before = peak_mib()
    for gain in (-2, -3):
        edit(config, str(gain + 1), str(gain))
        assert daemon.reload()["error"] is None and daemon.status()["master"]["gain_db"] == gain
    assert peak_mib() < before + 8 or is_sanitized()
