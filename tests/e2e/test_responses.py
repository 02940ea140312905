"""Measured responses, as labs keep them and as they go wrong."""
import shutil
import subprocess

import numpy as np
import pytest
import scipy.io
import soundfile

from daemon import designed, mismatch_db
from harness import DATA, ROOT, needs_data, sets, soundzone, soundzone_json

WOOFERS = ROOT / "conf" / "measured-woofers.conf.example"
AXES = 'room.axes=("sample", "speaker", "microphone")'
RATE = 8000
CONFIG = """
audio = { sample_rate = 8000; };
array = { count = 11; };
room = { model = "measured"; responses = "set"; };
zones = ({ name = "a"; microphones = (1, 2); }, { name = "b"; microphones = (3, 4); });
design = { target = "speaker"; taps = 512; delay = 128; band = (100, 3000); };
"""
MAT = ["room.responses=set.mat", "room.sample_rate=8000", AXES]


def made_up():
    """[sample][loudspeaker][microphone], in steps that 16 bits hold."""
    noise = np.random.default_rng(1).normal(size=(200, 11, 4))
    return np.round(5000 * noise * np.exp(-np.arange(200) / 40)[:, None, None]) / 32768


def write_folder(folder, responses, rate=RATE, name="out{}.wav", **options):
    folder.mkdir(exist_ok=True)
    for speaker in range(responses.shape[1]):
        soundfile.write(folder / name.format(speaker + 1), responses[:, speaker], rate,
                        **{"subtype": "FLOAT", "format": "WAV", **options})


def write_sofa(path, responses, rate=RATE):
    samples, speakers, microphones = responses.shape
    numbers = ", ".join(map(repr, responses.transpose(1, 2, 0).ravel().tolist()))
    subprocess.run(["ncgen", "-k", "nc4", "-o", path], check=True, text=True, input=f"""netcdf x {{
        dimensions: I = 1; M = {speakers}; R = {microphones}; N = {samples};
        variables: double Data.IR(M, R, N); double Data.SamplingRate(I);
        :Conventions = "SOFA"; :DataType = "FIR";
        data: Data.SamplingRate = {rate}; Data.IR = {numbers}; }}""")


@pytest.fixture
def conf(tmp_path):
    write_folder(tmp_path / "set", made_up())
    scipy.io.savemat(tmp_path / "set.mat", {"ir": made_up(), "fs": RATE})
    path = tmp_path / "measured.conf"
    path.write_text(CONFIG)
    return path


def refusal(conf, *assignments):
    done = soundzone("check", conf, *sets(*assignments), status=2)
    assert done.stderr.count("\n") == 1, done.stderr
    return done.stderr


def test_every_format_gives_the_same_filters(conf):
    write_sofa(conf.parent / "set.sofa", made_up())
    wanted = designed(conf)
    assert mismatch_db(designed(conf, *MAT), wanted) < -200
    assert mismatch_db(designed(conf, "room.responses=set.sofa"), wanted) < -200


@pytest.mark.parametrize("options", [
    {"subtype": "PCM_16"}, {"subtype": "PCM_24", "format": "WAVEX"}, {"subtype": "DOUBLE"},
    {"format": "RF64"}, {"name": "Lautsprecher Ö {:03}.WAV"}])
def test_wav_files_as_other_programs_save_them(conf, options):
    folder = conf.parent / "other"
    write_folder(folder, made_up(), **options)
    (folder / "._out1.wav").write_bytes(b"a resource fork")
    (folder / "notes.txt").write_text("measured on Monday")
    assert mismatch_db(designed(conf, "room.responses=other/"), designed(conf)) < -200


@pytest.mark.parametrize("contents, keys", [
    ({"ir": made_up().astype(np.float32)}, []),
    ({"ir": (made_up() * 32768).astype(np.int16)}, []),
    ({"ir": made_up() * 1e-9}, []),
    ({"lab": {"fs": RATE, "note": "Monday", "ir": made_up()}}, []),
    ({"lab": {"ir": made_up(), "t": np.arange(200.0)}}, ["room.variables=lab.ir"]),
    ({"ir": made_up().transpose(2, 1, 0)}, ['room.axes=("microphone", "speaker", "sample")']),
    ({f"m{m}": made_up()[:, :, m] for m in range(4)},
     ['room.variables=("m0", "m1", "m2", "m3")', 'room.axes=("sample", "speaker")']),
    ({"A": made_up()[:, :, :2], "B": made_up()[:, :, 2:]},
     ['room.variables=("A", "B")', "zones.a.microphones=()", "zones.b.microphones=()"]),
])
def test_mat_files_as_people_lay_them_out(conf, contents, keys):
    scipy.io.savemat(conf.parent / "set.mat", contents, do_compression=True)
    assert mismatch_db(designed(conf, *MAT, *keys), designed(conf)) < -100


def test_zones_move_among_listed_microphone_positions(conf):
    placed = ["room.microphone_positions=((0, 1), (0.1, 1), (1, 1), (1.1, 1))",
              "zones.a.microphones=()", "zones.b.microphones=()", "zones.a.shape=disc",
              "zones.b.shape=disc", "zones.a.position=(1.04, 1)", "zones.b.position=(0.04, 1)"]
    listed = designed(conf, "zones.a.microphones=(3, 4)", "zones.b.microphones=(1, 2)")
    assert mismatch_db(designed(conf, *placed), listed) < -100
    assert "outside the area measured" in refusal(conf, *placed, "zones.a.position=(0.5, 1)")


def test_a_tail_shortens_the_responses(conf):
    assert "200 samples" in soundzone("check", conf).stdout
    trimmed = soundzone("check", conf, *sets("room.tail=((100, 0.01), (1000, 0.005))")).stdout
    latest = np.argmax(abs(made_up()) >= abs(made_up()).max(axis=0) / 4, axis=0).max()
    assert f"{latest + 80} samples" in trimmed


def cut(path):
    path.write_bytes(path.read_bytes()[:-100])


def spoil(value, where):
    responses = made_up()
    responses[where] = value
    return responses


def rewrite(responses, rate=RATE):
    return lambda path: soundfile.write(path, responses, rate, subtype="FLOAT")


@pytest.mark.parametrize("damage, cause", [
    (lambda path: path.unlink(), "holds 10 WAV files, from out1.wav to out11.wav"),
    (cut, "out7.wav: is truncated"),
    (lambda path: path.write_bytes(b""), "out7.wav: is empty"),
    (rewrite(np.zeros((0, 4))), "out7.wav: is empty"),
    (lambda path: path.write_text("<html>"), "out7.wav: is no sound file"),
    (rewrite(np.zeros((200, 4))), "out7.wav: is all zeros"),
    (rewrite(spoil(0, np.s_[:, 6, 2])[:, 6]), "loudspeaker 7 to microphone 3 is all zeros"),
    (rewrite(spoil(np.nan, np.s_[9, 6, 2])[:, 6]), "out7.wav: frame 9 of channel 3"),
    (rewrite(made_up()[:, 6, :3]), "out7.wav: has 3 channels, but out1.wav has 4"),
    (rewrite(made_up()[:, 6], 16000), "out7.wav: is at 16000 Hz, but out1.wav is at 8000 Hz"),
    (lambda path: path.rename(path.with_name("out06.wav")), "unclear which of"),
    (lambda path: shutil.rmtree(path.parent), "set: cannot open it: No such file"),
])
def test_a_bad_folder_is_refused_with_the_file_and_the_cause(conf, damage, cause):
    damage(conf.parent / "set" / "out7.wav")
    assert cause in refusal(conf)


def test_silence_is_no_fault_where_it_is_not_used(conf):
    responses = spoil(0, np.s_[:, 6])
    responses[:, :, 3] = 0
    write_folder(conf.parent / "set", responses)
    soundzone("check", conf, *sets("array.off=(7)", "zones.b.microphones=(3)"))


def resave(contents, **options):
    return lambda path: scipy.io.savemat(path, contents, **options)


def spoil_checksum(path):
    scipy.io.savemat(path, {"lab": {"ir": made_up()}, "fs": RATE}, do_compression=True)
    content = bytearray(path.read_bytes())
    content[135 + int.from_bytes(content[132:136], "little")] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize("damage, cause", [
    (cut, "is truncated"),
    (spoil_checksum, "damaged"),
    (lambda path: path.write_bytes(b""), "is empty"),
    (lambda path: path.write_text("# Created by Octave\n"), "save it with -v7"),
    (resave({"ir": made_up()[:, :, 0]}, format="4"), "save it with -v7"),
    (resave({"ir": 0 * made_up()}), "is all zeros"),
    (resave({"ir": spoil(np.inf, np.s_[4, 1, 2])}), "sample 5 from loudspeaker 2 to microphone 3"),
    (resave({"ir": made_up() * 1j}), "is complex"),
    (resave({"ir": np.stack([made_up()] * 2, axis=3)}), "has 4 axes"),
    (resave({"ir": made_up()[:, :10]}), "10 loudspeakers, but the array has 11"),
    (resave({"ir": made_up()[:, :, :3]}), "holds microphones 1 to 3"),
    (resave({"ir": made_up().transpose(2, 1, 0)}), "are those two swapped?"),
    (resave({"ir": made_up(), "old": made_up()}), '"ir", "old": name the responses'),
    (resave({"ir": np.array([made_up(), "x"], dtype=object)}), '"ir" is a cell array'),
    (resave({"note": "Monday"}), "holds no array of numbers"),
])
def test_a_bad_mat_file_is_refused_with_the_cause(conf, damage, cause):
    damage(conf.parent / "set.mat")
    error = refusal(conf, *MAT)
    assert "set.mat" in error and cause in error


@pytest.mark.parametrize("keys, cause", [
    (MAT[:2], "is 200 x 11 x 4: say which axis is which"),
    (MAT + ["room.variables=rir"], 'called "rir"; it has "ir"'),
    (["room.sample_rate=48000"], "is at 8000 Hz, but room.sample_rate says 48000 Hz"),
    (["room.responses=set/out1.wav"], "takes the folder"),
    (["room.responses=measured.conf"], "is not a SOFA, MAT or .npy file"),
    (["room.microphone_positions=((0, 1), (1, 1))"], "holds 4 microphones"),
    (["zones.a.microphones=()", "zones.a.position=(0, 1)"], "gives no positions"),
    (["audio.sample_rate=48000", "design.band=(5000, 9000)"], "holds nothing of a band"),
])
def test_nothing_unclear_is_guessed(conf, keys, cause):
    assert cause in refusal(conf, *keys)


def test_the_daemon_resamples_to_the_rate_of_jack(jackd, start_daemon, conf):
    heard = start_daemon(conf).impulse_responses()
    assert mismatch_db(heard, designed(conf, "audio.sample_rate=48000")) < -100


def woofers():
    contents = scipy.io.loadmat(DATA / "woofers" / "rirs.mat")
    return np.concatenate([contents["rirA"], contents["rirB"]], axis=2)


@needs_data
@pytest.mark.parametrize("factor", [1, 4])
def test_woofers_designed_on_odd_microphones_reach_20_db_on_the_even(factor):
    keys = [f"room.responses={DATA}/woofers/rirs.mat", f"audio.sample_rate={1200 * factor}",
            f"design.taps={2048 * factor}", f"design.delay={512 * factor}"]
    report = soundzone_json("evaluate", WOOFERS, *sets(*keys),
                            "--judge-set", "zones.a.microphones=(2, 4, 6, 8)",
                            "--judge-set", "zones.b.microphones=(11, 13, 15, 17)")
    filters = designed(WOOFERS, *keys)
    size = 8192
    hz = np.fft.rfftfreq(size, 1 / 1200)
    room = np.fft.rfft(woofers(), size, axis=0)
    even = {"a": [1, 3, 5, 7], "b": [10, 12, 14, 16]}
    for programme, other in zip(report["programmes"], "ba"):
        weights = np.fft.rfft(filters[programme["name"]], size * factor, axis=0)[:len(hz)]
        energy = abs(np.einsum("klm,kl->km", room, weights)[(hz >= 35) & (hz <= 300)]) ** 2
        whole = 10 * np.log10(energy[:, even[programme["name"]]].mean()
                              / energy[:, even[other]].mean())
        worst = min(band["contrast_db"] for band in programme["bands"])
        print(f"35 to 300 Hz: {whole:.1f} dB; the worst band: {worst:.1f} dB")
        assert whole >= 20 and worst >= 20


@needs_data
def test_woofers_give_the_same_filters_in_every_format(tmp_path):
    write_folder(tmp_path / "wav", woofers(), 1200)
    write_sofa(tmp_path / "set.sofa", woofers(), 1200)
    wanted = designed(WOOFERS, f"room.responses={DATA}/woofers/rirs.mat")
    for other in ("wav", "set.sofa"):
        got = designed(WOOFERS, f"room.responses={tmp_path / other}")
        assert all(np.array_equal(got[zone], wanted[zone]) for zone in wanted)
