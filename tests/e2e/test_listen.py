"""`soundzone listen` and `soundzone room --follow`, against the tests' own model of the ears."""
import dataclasses
import socket

import numpy as np
import pytest
import soundfile
from scipy import signal

import ears
from daemon import SMALL
from harness import sets, soundzone, soundzone_json
from jackd import Recording, wait_until
from test_filter_files import TRIMS, splatter_db, write_set
from test_page_plan import measured_conf
from virtual_room import Room, finish, read_until, start_tool

RATE = 48000
SEATS = {"a": (0.25, 1.5), "b": (-0.25, 0.5)}
SPEAKERS = ears.line(8, 0.1)
SHOEBOX = ears.Shoebox((5, 4, 3), (2.2, 1, 1.4), 0.2, 2)
ROOM = 'room={model = "ism"; size = (5, 4, 3); origin = (2.2, 1, 1.4); t60 = 0.2; order = 2;}'
SPEECH = signal.butter(6, (315, 4000), "bandpass", fs=RATE, output="sos")


def write(path, samples):
    soundfile.write(path, samples, RATE, "FLOAT")
    return path


def noise(seed, shape=RATE):
    return 0.02 * np.random.default_rng(seed).standard_normal(shape)


def tone(seconds):
    time = np.arange(int(seconds * RATE)) / RATE
    return 0.02 * np.sin(2 * np.pi * 500 * time) * signal.windows.tukey(len(time), 0.1)


def at_ears(speakers, seat, room=None, heading=-90, size=4096):
    responses = ears.Acoustics(SPEAKERS, room).impulse_responses(seat, heading, size=size)
    return signal.fftconvolve(speakers[:, None], responses, axes=0).sum(axis=2)


def error_db(got, wanted, part=slice(None)):
    count = min(len(got), len(wanted))
    got, wanted = (signal.sosfilt(SPEECH, each[:count], axis=0)[part] for each in (got, wanted))
    return ears.decibels(np.sum((got - wanted) ** 2) / np.sum(wanted ** 2))


def rendered(folder, *arguments):
    soundzone("render", *arguments, "-o", folder / "speakers.wav")
    return soundfile.read(folder / "speakers.wav")[0]


def listened(folder, *arguments):
    zones = soundzone_json("listen", *arguments, "-o", folder / "ears")["zones"]
    return {zone["name"]: {**zone, "sound": soundfile.read(zone["file"])[0]} for zone in zones}


@pytest.fixture
def inputs(tmp_path):
    return [f"-i{name}={write(tmp_path / f'{name}.wav', noise(seed))}"
            for seed, name in enumerate("ab")]


@pytest.mark.parametrize("keys, judge, room", [
    ([], [], None),
    ([ROOM, "zones.a.shape=head", "zones.b.shape=head"], [], SHOEBOX),
    ([], ["--judge-set", ROOM], SHOEBOX),
], ids=["free field", "room", "a judge's room"])
def test_a_still_scene_is_the_render_at_the_ears(small_conf, tmp_path, inputs, keys, judge, room):
    arguments = [small_conf, *inputs, *sets("zones.a.heading=-50", *keys)]
    speakers, heard = rendered(tmp_path, *arguments), listened(tmp_path, *arguments, *judge)
    for name, heading in ("a", -50), ("b", -90):
        error = error_db(heard[name]["sound"], at_ears(speakers, SEATS[name], room, heading))
        print(f"{name}: {error:.1f} dB")
        assert error < -30


def loudness(sound):
    """BS.1770 for a steady sound at 48 kHz, which no gate affects."""
    weighting = [[1.53512486, -2.69169619, 1.19839281, 1, -1.69065929, 0.73248077],
                 [1, -2, 1, 1, -1.99004745, 0.99007225]]
    steady = signal.sosfilt(weighting, sound, axis=0)[2000:RATE]
    return -0.691 + ears.decibels(np.mean(steady ** 2, axis=0).sum())


@pytest.mark.parametrize("gain_db", [0, -50])
def test_loudness_is_of_each_programme_alone(small_conf, tmp_path, inputs, gain_db):
    keys = sets(f"zones.b.gain_db={gain_db}")
    heard = listened(tmp_path, small_conf, *inputs, *keys)
    alone = [rendered(tmp_path, small_conf, each, *keys) for each in inputs]
    for own, name in enumerate("ab"):
        wanted = [loudness(at_ears(alone[i], SEATS[name])) for i in (own, 1 - own)]
        got = [heard[name]["own_lufs"], heard[name]["others_lufs"]]
        assert got == pytest.approx(wanted, abs=0.2)
        assert heard[name]["own_over_others_lu"] == pytest.approx(wanted[0] - wanted[1], abs=0.2)


def test_a_stereo_file_and_a_quiet_zone(small_conf, tmp_path):
    arguments = [small_conf, f"-ifilm={write(tmp_path / 'in.wav', noise(1, (RATE, 2)))}",
                 *sets('programmes=({name = "film"; zones = ("a"); channels = "stereo";})')]
    heard = listened(tmp_path, *arguments)
    speakers = rendered(tmp_path, *arguments)
    assert error_db(heard["a"]["sound"], at_ears(speakers, SEATS["a"])) < -30
    assert heard["a"]["others_lufs"] is None and heard["b"]["own_lufs"] is None
    assert heard["b"]["others_lufs"] == pytest.approx(loudness(at_ears(speakers, SEATS["b"])),
                                                      abs=0.2)


@pytest.mark.parametrize("script", [
    "".join(f"{0.2 + i / 100:.2f} /zone/a/pose {0.25 + i / 100:.2f} 1.5 {-90 + i / 2}\n"
            for i in range(61)) + "".join(f"{0.81 + i / 100:.2f} /zone/a/pose 0.85 1.5 -60\n"
                                          for i in range(60)),
    "0.3 /zone/a/xy 0.5 1\n0.31 /zone/a/xy 0.85 1.5\n0.6 /zone/a/heading -60\n",
], ids=["poses", "jumps"])
def test_a_walk_has_no_click_and_ends_where_it_should(small_conf, tmp_path, script):
    (tmp_path / "walk").write_text(script)
    arguments = [small_conf, f"-ia={write(tmp_path / 'in.wav', tone(1.5))}", "--script",
                 tmp_path / "walk"]
    heard, speakers = listened(tmp_path, *arguments)["a"]["sound"], rendered(tmp_path, *arguments)
    print(f"{splatter_db(heard.T):.1f} dB")
    assert splatter_db(heard.T) < -60
    assert error_db(heard, at_ears(speakers, SEATS["a"]), slice(RATE // 6)) < -30
    assert error_db(heard, at_ears(speakers, (0.85, 1.5), None, -60), slice(RATE, None)) < -30


def test_a_script_may_make_the_room_ring_longer(small_conf, tmp_path):
    (tmp_path / "script").write_text("0.1 /room/order 6\n")
    arguments = [small_conf, f"-ia={write(tmp_path / 'in.wav', noise(1))}", *sets(ROOM),
                 "--script", tmp_path / "script"]
    heard, speakers = listened(tmp_path, *arguments)["a"]["sound"], rendered(tmp_path, *arguments)
    wanted = at_ears(speakers, SEATS["a"], dataclasses.replace(SHOEBOX, order=6), size=8192)
    assert error_db(heard, wanted, slice(RATE // 2, None)) < -30


def test_trims_are_taken_to_cancel_the_loudspeakers_faults(small_conf, tmp_path, inputs):
    plain = listened(tmp_path, small_conf, *inputs)["a"]["sound"]
    trimmed = listened(tmp_path, small_conf, *inputs, *sets(TRIMS))["a"]["sound"]
    assert np.array_equal(trimmed, plain)
    (tmp_path / "script").write_text("0 /speaker/2/invert 0\n")
    changed = listened(tmp_path, small_conf, *inputs, *sets(TRIMS), "--script", tmp_path / "script")
    speakers = rendered(tmp_path, small_conf, *inputs) * [1, -1, 1, 1, 1, 1, 1, 1]
    assert error_db(changed["a"]["sound"], at_ears(speakers, SEATS["a"])) < -30


def test_a_binaural_programme_from_files(small_conf, tmp_path):
    filters, sound = write_set(tmp_path / "mine", 700, 1), noise(1, (RATE, 2))
    for name, channel in ("a", "left"), ("b", "right"):
        (tmp_path / f"mine/{name}.wav").rename(tmp_path / f"mine/film_{channel}.wav")
    heard = listened(tmp_path, small_conf, f"-ifilm={write(tmp_path / 'in.wav', sound)}", *sets(
        "zones.a.shape=head", 'programmes=({name = "film"; zones = ("a"); channels = "binaural";})',
        "design.method=file", "design.filters=mine"))
    speakers = sum(signal.fftconvolve(sound[:, [channel]], filters[name], axes=0)
                   for channel, name in enumerate("ab"))
    assert error_db(heard["a"]["sound"], at_ears(speakers, SEATS["a"])) < -30


@pytest.mark.parametrize("sound", [np.zeros(RATE), [0.1]], ids=["silence", "one sample"])
def test_some_inputs_have_no_loudness(small_conf, tmp_path, sound):
    heard = listened(tmp_path, small_conf, f"-ia={write(tmp_path / 'in.wav', sound)}")["a"]
    assert heard["own_lufs"] is heard["own_over_others_lu"] is None
    assert heard["sound"].any() == any(sound)


def test_two_measured_microphones_are_ears(tmp_path, inputs):
    responses = np.random.default_rng(2).standard_normal((4, 8, 64)) * np.exp(-np.arange(64) / 9)
    np.save(tmp_path / "room.npy", responses)
    conf = tmp_path / "measured.conf"
    conf.write_text("""array = { count = 8; }; design = { taps = 512; delay = 128; };
        zones = ({ name = "a"; microphones = (1, 2); }, { name = "b"; microphones = (4, 3); });
        room = { model = "measured"; responses = "room.npy"; sample_rate = 48000; latency = 0;
                 axes = ("microphone", "speaker", "sample"); };""")
    heard, speakers = listened(tmp_path, conf, *inputs), rendered(tmp_path, conf, *inputs)
    wanted = signal.fftconvolve(speakers[:, None], responses[[3, 2]].transpose(2, 0, 1), axes=0)
    wanted, got = wanted.sum(axis=2), heard["b"]["sound"]
    assert error_db(got, wanted * np.sqrt(np.sum(got ** 2) / np.sum(wanted ** 2))) < -30
    done = soundzone("listen", conf, *inputs, "-o", tmp_path / "x", *sets("zones.a.microphones=1"),
                     status=2)
    assert "only two can stand for ears" in done.stderr


def test_a_head_stands_among_measured_microphones(tmp_path, inputs):
    """They were measured in free field, 10 cm apart."""
    arguments = [measured_conf(tmp_path), *inputs, *sets("room.between=interpolate")]
    heard, speakers = listened(tmp_path, *arguments)["a"]["sound"], rendered(tmp_path, *arguments)
    error = error_db(heard, at_ears(speakers, (0.22, 1.43)))
    print(f"{error:.1f} dB")
    assert error < -30


def test_an_input_is_not_overwritten(small_conf, tmp_path, inputs):
    before = (tmp_path / "b.wav").read_bytes()
    done = soundzone("listen", small_conf, *inputs, "-o", tmp_path, status=2)
    assert "is an input" in done.stderr
    assert (tmp_path / "b.wav").read_bytes() == before


def test_the_following_room_warns_of_trims_and_outlasts_a_mute_daemon(jackd, small_conf):
    with socket.socket(type=socket.SOCK_DGRAM) as mute:
        mute.bind(("127.0.0.1", 0))
        room = start_tool(jackd, "room", small_conf, "--follow", "--port",
                          str(mute.getsockname()[1]), *sets(TRIMS))
        read_until(room, "no faults for array.trim")
        mute.recv(1024)
        room.terminate()
        assert "no daemon answers" in finish(room, 0)


def test_the_room_follows_the_daemons_listeners(jackd, start_daemon, tmp_path):
    conf = tmp_path / "room.conf"
    conf.write_text(SMALL)
    daemon = start_daemon(conf)
    microphones = ["room:microphone_1", "room:microphone_2"]

    def is_at(seat, heading):
        sound = np.pad(noise(3, (4000, 1)), ((1000, 1000), (0, 7)))
        heard = jackd.record({"room:speaker_1": sound[:, 0]}, microphones).T
        return error_db(heard, at_ears(sound, seat, None, heading)) < -30

    with Room(jackd, conf, "--follow", "--port", str(daemon.port), freewheel=False) as room:
        assert is_at(SEATS["a"], -90)
        recording = Recording(jackd, {"room:speaker_1": tone(2)}, microphones)
        wait_until(lambda: jackd.connections("room"))
        for step in range(1, 21):
            daemon.osc.change("/zone/a/xy", 0.25 + step / 20, 1.5 + step / 10)
        daemon.osc.change("/zone/a/heading", 0)
        heard = recording.result().astype(float)
        assert abs(heard[:, -15000:]).max() < 0.7 * abs(heard).max()
        assert splatter_db(heard) < -60
        wait_until(lambda: is_at((1.25, 3.5), 0))

        assert daemon.stop() == 0
        read_until(room.process, "the listeners stay where they are")
        assert is_at((1.25, 3.5), 0)
        start_daemon(conf, f"osc.port={daemon.port}")
        wait_until(lambda: is_at(SEATS["a"], -90))
