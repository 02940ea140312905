"""`soundzone measure` in the virtual room, judged by the closed form of a point source."""
import shutil
import signal

import numpy as np
import pytest
import soundfile

from faulty_rig import FaultyRig
from harness import ROOT, sets, soundzone
from virtual_room import Room, finish, read_sofa, read_until, start_tool

RATE = 16000
HZ = np.linspace(300, 5000, 12)
QUICK = ("--seconds", 0.3, "--length", 0.1, "--repeats", 2, "--estimate", "mean")
SCENE = """
array = { line = { count = 3; spacing = 0.2; }; };
zones = ( { name = "a"; position = (0.25, 1.5); dark_grid = 1; },
          { name = "b"; position = (-0.25, 1.0); dark_grid = 1; } );
"""
MANY = sets("array.line.count=24", "array.line.spacing=0.05")
# An unfinished measurement resumes only while these lines stay as they are.
PLAN_VERSION_1 = [
    "version 1", "rate 16000 Hz", "loudspeakers 24", "microphones 2", "length 1600 samples",
    "sweep 0.3 s from 20 to 8000 Hz", "high-pass 50 Hz",
    "loudspeaker 1 at (-0.5750, 0.0000, 0.0000), trimmed 0 dB, 0 ms",
    "microphone 2 at (-0.2500, 1.0000, 0.0000)"]


@pytest.fixture
def server(idle_jackd):
    return idle_jackd.start(rate=RATE, period=512)


@pytest.fixture
def conf(tmp_path):
    (tmp_path / "scene.conf").write_text(SCENE)
    return tmp_path / "scene.conf"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "room.sofa"


def over_free_field(path):
    """The responses over those of point sources at the file's positions: [speaker][mic][hz]."""
    responses = read_sofa(path, "Data.IR")
    apart = np.linalg.norm(read_sofa(path, "SourcePosition")[:, None]
                           - read_sofa(path, "ReceiverPosition")[None, :, :, 0], axis=2)[..., None]
    times = np.arange(responses.shape[2]) / RATE
    measured = responses @ np.exp(-2j * np.pi * times[:, None] * HZ)
    return measured / (np.exp(-2j * np.pi * HZ * apart / 343) / (4 * np.pi * apart))


def assert_free_field(path, gain=1):
    """The high-pass and the sweep's edges turn every response's phase alike: above 1 kHz, by
    less than a delay of a quarter of a sample would."""
    ratio = over_free_field(path) / gain
    assert np.abs(ratio / ratio[0, 0] - 1).max() < 0.02
    assert np.abs(np.abs(ratio) - 1).max() < 0.02
    assert np.all((np.abs(np.angle(ratio)) < 2 * np.pi * HZ * 0.25 / RATE)[..., HZ > 1000])


def test_it_measures_the_room_and_never_overwrites_unasked(server, conf, out):
    with Room(server, conf) as room:
        report = room.measure(conf, out, *QUICK)
        assert report["delay"] == pytest.approx(512, abs=0.01)
        assert_free_field(out)
        assert read_sofa(out, "ReceiverPosition")[..., 0].tolist() == [[0.25, 1.5, 0],
                                                                       [-0.25, 1, 0]]
        before = out.read_bytes()
        assert "exists" in room.measure(conf, out, *QUICK, status=2)
        assert out.read_bytes() == before

        # The room follows a new period, and the delay can be given as a figure.
        server.run("jack_freewheel", "n")
        server.run("jack_bufsize", 256)
        read_until(room.process, "period of 256")
        server.run("jack_freewheel", "y")
        room.measure(conf, out, *QUICK, "--overwrite", "--delay", 256, "--repeats", 1)
        assert out.read_bytes() != before
        assert_free_field(out)
    assert sorted(path.name for path in out.parent.iterdir()) == ["room.sofa", "scene.conf"]


def test_variances_and_snr_are_those_of_the_noise(server, conf, out):
    with Room(server, conf) as room:
        room.measure(conf, out, *QUICK)
        clean = read_sofa(out, "Data.IR")
    with Room(server, conf, "--noise", -62) as room:
        report = room.measure(conf, out, *QUICK, "--overwrite", "--repeats", 6,
                              "--estimate", "bayes")
    error = ((read_sofa(out, "Data.IR") - clean) ** 2).sum(axis=2)
    variance = read_sofa(out, "SoundzoneVariance")[..., :201].mean(axis=2)
    assert np.abs(10 * np.log10(variance / error)).max() < 1
    snr = np.array([speaker["snr_db"] for speaker in report["speakers"]])
    assert np.abs(snr - 10 * np.log10((clean ** 2).sum(axis=2) / error)).max() < 1

    def filter_energy(uncertainty):
        soundzone("design", conf, "-o", out.parent, *sets(
            "room.model=measured", f"room.responses={out}", f"audio.sample_rate={RATE}",
            "design.lambda=1e-9", f"design.uncertainty={uncertainty}"))
        return np.sum(soundfile.read(out.parent / "a.wav")[0] ** 2)

    assert filter_energy("true") < 0.98 * filter_energy("false")


def test_t30_is_the_rooms(server, conf, out):
    hall = sets("room.model=modal", "room.size=(5,4,3)", "room.origin=(2,1,1.2)", "room.t60=0.4")
    with Room(server, conf, *hall) as room:
        report = room.measure(conf, out, *QUICK, "--length", 0.8, "--seconds", 1, "--to", 250)
    assert report["t30_s"] == pytest.approx(0.4, rel=0.15)


def test_calibration_and_trims_are_in_the_responses(server, conf, out, tmp_path):
    tone = np.sqrt(2) * np.sin(2 * np.pi * 1000 * np.arange(48000) / 48000)
    for number, rms in enumerate((0.04, 0.05, 0.0001)):
        soundfile.write(tmp_path / f"{number}.wav", rms * tone, 48000, "FLOAT")
    first, second, missed = (("--calibration", tmp_path / f"{n}.wav") for n in range(3))
    trim = sets("array.trim=({speaker=2; gain_db=-6.0206; invert=true; delay_ms=0.3;})")
    with Room(server, conf) as room:
        assert "1 channels for 2" in room.measure(conf, out, *first, status=2)
        assert "calibrator on it" in room.measure(conf, out, *first, *missed, status=2)
        room.measure(conf, out, *QUICK, *first, *second, *trim)
    gain = np.ones((3, 2, 12), complex) * 1.00237 / np.array([[0.04], [0.05]])
    gain[1] *= -0.5 * np.exp(-2j * np.pi * HZ * 0.3e-3)
    assert_free_field(out, gain)


def test_faulty_channels_are_named(server, conf, out):
    def fault(*options, status=1):
        return room.measure(conf, out, *QUICK, *options, status=status)

    elsewhere = Room(server, conf, "--client", "elsewhere", freewheel=False)
    with elsewhere, Room(server, conf, "--gain", 53, "--noise", -45) as room:
        assert "loudspeaker 1: microphone 2 would clip" in fault()
        assert "loudspeaker 1: silent at every microphone" in fault(
            "--level", -50, *sets("audio.connect=elsewhere:speaker_"))
        assert "loopback does not bring" in fault(
            "--level", -50, "--loopback", "room:loop_in,elsewhere:loop_out")
        assert "is loudspeaker 3" in fault("--loopback", "room:speaker_3,room:loop_out", status=2)
        assert 'loudspeaker 4: JACK has no port "room:speaker_4"' in fault(
            *MANY, "--wait", 0, status=2)
        assert "microphone 2 of 2" in fault("--capture-first", 2, "--wait", 0, status=2)
        assert "ceiling" in fault("--level", 0, status=2)
        assert not list(out.parent.glob("room.sofa*"))
        tool = start_tool(server, *room.measure_arguments(conf, out, *QUICK, "--level", -65))
        assert "noisy at microphones 1-2" in finish(tool, 0)

    far = sets("zones.a.position=(0,30)", "zones.b.position=(0,0.3)")
    with Room(server, conf, "--noise", -60, *far) as room:
        assert "loudspeaker 1: silent at microphone 1;" in fault("--overwrite", "--length", 0.05)


def test_it_resumes_after_any_interruption(server, conf, out):
    def start():
        tool = start_tool(server, *room.measure_arguments(conf, out, *QUICK, *MANY))
        assert " left" in read_until(tool, " of 24")
        return tool

    def kept():
        return {path.name: path.read_bytes() for path in partial.glob("loudspeaker-*.sofa")}

    partial = out.with_suffix(".sofa.partial")
    with Room(server, conf, *MANY) as room:
        tool = start()
        tool.send_signal(signal.SIGINT)
        assert "interrupted" in finish(tool, 1)
        first = kept()
        plan = (partial / "plan.txt").read_text().splitlines()
        assert plan[:8] + plan[-1:] == PLAN_VERSION_1
        assert "length 1600 samples" in room.measure(conf, out, *QUICK, *MANY, "--length", 0.2,
                                                     status=2)
        tool = start()
        server.kill()
        assert "server has stopped" in finish(tool, 1)
        assert "server has stopped" in finish(room.process, 1)
    assert first.items() < kept().items() and not out.exists()

    count = len(kept())
    (partial / "loudspeaker-1.sofa").write_bytes(b"damaged")
    with Room(server.start(rate=RATE, period=1024), conf, *MANY) as room:
        assert room.measure(conf, out, *QUICK, *MANY, "--level", -20)["resumed"] == count - 1
    assert_free_field(out)
    assert not partial.exists()


def test_a_take_with_an_xrun_is_made_again(idle_jackd, conf, out):
    server = idle_jackd.start(rate=RATE, period=512, synchronous=False)
    one = sets("array.line.count=1")
    with Room(server, conf, *one, freewheel=False) as room:
        tool = start_tool(server, *room.measure_arguments(conf, out, *QUICK, *one))
        read_until(tool, "measuring")
        room.process.send_signal(signal.SIGSTOP)
        try:
            read_until(tool, "xrun")
        finally:
            room.process.send_signal(signal.SIGCONT)
        finish(tool, 0)
    assert_free_field(out)


def test_bad_requests_are_refused_before_any_sound(idle_jackd, conf, out):
    def refusal(*options, status=2):
        return soundzone("measure", conf, *options, env=idle_jackd.env, status=status).stderr

    patched = ("-o", out, *sets("audio.connect=x:"))
    assert "-o FILE" in refusal()
    assert "audio.connect" in refusal("-o", out)
    assert "--loopback" in refusal(*patched)
    assert "--loopback" in refusal(*patched, "--delay", 0, "--loopback", "a,b")
    assert "two ports" in refusal(*patched, "--loopback", "a")
    assert "is a folder" in refusal(*patched, "--delay", 0, "-o", out.parent, "--overwrite")
    assert "is not running" in refusal(*patched, "--delay", 0, "--wait", 0, status=1)


def test_the_first_versions_unfinished_measurement_is_finished(server, conf, out):
    shutil.copytree(ROOT / "tests/formats/measurement/version-1.sofa.partial",
                    out.with_suffix(".sofa.partial"))
    with Room(server, conf) as room:
        assert room.measure(conf, out, *QUICK)["resumed"] == 1
    assert_free_field(out)


def test_it_waits_for_the_room(server, conf, out):
    one = sets("array.line.count=1")
    tool = start_tool(server, *Room.measure_arguments(conf, out, *QUICK, *one, "--repeats", 1))
    read_until(tool, "waiting up to")
    with Room(server, conf, *one, freewheel=False):
        finish(tool, 0)
    assert_free_field(out)


FAULTS = {
    "sound": ({"outputs": lambda x: x + 0.3 * x ** 2}, 0, None),
    "clock": ({"latency": lambda frames, _: 50e-6 * frames}, 0, "runs 50 ppm fast"),
    "delay": ({}, 200, "would be cut off"),
    "step": ({"latency": lambda _, speaker: 64 * (speaker > 1)}, 0, "changed by +64.0 samples"),
    "clipping": ({"inputs": lambda x: np.clip(300 * x, -0.5, 0.5)}, 0, "clips or compresses"),
    "one microphone": ({"inputs": lambda x: x[[0, 0]] * [[1], [0.7]]}, 0, "microphones 1 and 2"),
    "summed": ({"outputs": lambda x: [x[0], x[1] + x[2], x[1] + x[2]]}, 0, "loudspeakers 2 and 3"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_faulty_rig_gives_no_file(server, conf, out, name):
    fault, delay_error, verdict = FAULTS[name]
    with FaultyRig(server, [(-0.2, 0), (0, 0), (0.2, 0)], [(0.25, 1.5), (-0.25, 1)], **fault):
        tool = start_tool(server, *Room.measure_arguments(conf, out, *QUICK, "--delay",
                                                          512 + delay_error))
        said = finish(tool, 1 if verdict else 0)
    if verdict:
        assert verdict in said and not out.exists()
    else:
        assert "warning" not in said
        assert_free_field(out)


def test_placings_add_up_to_one_file(server, conf, out):
    """The room has five microphones in a row, and a placing is any two neighbours."""
    def place(first, *options, offset=None, celsius=20, status=0):
        return room.measure(conf, out, *QUICK, "--add", "--capture-first", first, *pair,
                            "--offset", offset or f"{0.1 * (first - 1)},0", "--temperature",
                            celsius, *options, status=status)

    def row(count):
        points = ",".join(f"({n / 10},1)" for n in range(count))
        return sets(f"room.microphone_positions=({points})")

    pair = row(2)
    with Room(server, conf, *row(5)) as room:
        place(1)
        before = out.read_bytes()
        assert "all of these positions" in place(1, status=2)
        assert "it has 3 loudspeakers" in place(3, *MANY, status=2)
        assert "loudspeaker 1 is elsewhere" in place(3, *sets("array.line.spacing=0.3"), status=2)
        assert "array.off" in place(3, *sets("array.off=(2)"), status=2)
        assert "Trims: 2 by" in place(3, *sets("array.trim=({speaker=2; gain_db=-1;})"), status=2)
        assert "High-pass at 20" in place(3, "--high-pass", 20, status=2)
        assert "the air is now 22" in place(3, celsius=22, status=2)
        assert "--offset takes" in place(3, offset="0,2,0,0", status=2)
        assert "samples later" in place(3, "--delay", 500, status=1)
        assert "1.0 samples later" in place(2, "--delay", 511, "--restart", status=1)
        assert "the same responses" in place(1, "--restart", offset="-0.2,0", status=1)

        tool = start_tool(server, *room.measure_arguments(
            conf, out, *QUICK, "--repeats", 30, "--add", "--restart", "--capture-first", 3, *pair,
            "--offset", "0.2,0", "--temperature", 20.6))
        read_until(tool, " of 3")
        tool.send_signal(signal.SIGINT)
        assert "are kept" in finish(tool, 1)
        assert out.read_bytes() == before

        report = place(3, celsius=20.6)
        assert report["resumed"] and report["temperature"] == pytest.approx(20.3)
        four = read_sofa(out, "Data.IR")
        report = place(4, "--delay", 512)
        assert report["measured_before"] == [1] and report["file_microphones"] == 5
        assert np.array_equal(read_sofa(out, "Data.IR")[:, :4], four)
        assert place(1, "--overwrite", "--level", -20)["file_microphones"] == 5
        assert not np.array_equal(read_sofa(out, "Data.IR")[:, :2], four[:, :2])
    assert read_sofa(out, "ReceiverPosition")[:, 0, 0] == pytest.approx(np.arange(5) / 10)
    assert read_sofa(out, "RoomTemperature") == pytest.approx(293.3, abs=0.2)
    assert_free_field(out)
