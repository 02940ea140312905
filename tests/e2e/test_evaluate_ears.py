"""The contrast at the ears that the commands report, against the tests' own model of the ears."""
import functools

import numpy as np
import pytest
import soundfile

import ears
from daemon import designed
from harness import ROOT, sets, soundzone, soundzone_json

SETUP2 = ROOT / "conf" / "thesis-setup2.conf"
ROOM = ["room.model=ism", "room.size=(8.088, 7.346, 2.865)", "room.origin=(4.044, 1.0, 1.485)",
        "room.t60=0.18", "room.order=4"]
HEADS = ["zones.a.shape=head", "zones.b.shape=head"]
SHARP = ["design.lambda=1e-4", "design.xi=0.1"]
ROBUST = ["tolerance.position=0.02", "tolerance.heading=12", "tolerance.temperature=1",
          "design.fit=exact"]
A, B = ears.SEATS["staggered"]


@functools.cache
def judge(in_room, **errors):
    room = ears.Shoebox(ears.THESIS_ROOM.size, ears.THESIS_ROOM.origin, 0.18, 4)
    return ears.Judge(ears.line(), room if in_room else None, [A], [B], draws=32, **errors)


def first(*arguments):
    return soundzone_json("evaluate", *arguments)["programmes"][0]


@pytest.mark.parametrize("keys", [[], SHARP, SHARP + HEADS, SHARP + ROOM, SHARP + ROOM + HEADS,
                                  SHARP + ROOM + HEADS + ROBUST])
def test_the_figure_is_within_1_db_of_the_model(keys):
    wanted = judge(ROOM[0] in keys)(designed(SETUP2, *keys)["a"]).mean_contrast_db
    got = first(SETUP2, *sets(*keys))["mean"]["ears_contrast_db"]
    print(got, wanted)
    assert got == pytest.approx(wanted, abs=1)


@pytest.mark.parametrize("position, turn, warmer, margin", [
    (0, 0, 0, 0.3), (0, 0, 20, 0.3), (0.04, 0, 0, 1.5), (0, 25, 0, 1.5)])
def test_the_options_change_the_deviations(position, turn, warmer, margin):
    keys = SHARP + HEADS
    wanted = judge(False, position=position, turn=turn, warmer=warmer)(designed(SETUP2, *keys)["a"])
    bands = first(SETUP2, *sets(*keys), "--ears", "--listener-error", position, "--heading-error",
                  turn, "--temperature-change", warmer)["bands"][5:17]
    assert [band["contrast_db"] for band in bands] == pytest.approx(wanted.contrast_db, abs=margin)
    assert [band["level_db"] for band in bands] == pytest.approx(wanted.level_db, abs=0.2)


def test_a_head_s_error_is_against_what_its_ears_would_get():
    keys = ["design.lambda=0.003", *HEADS]
    band = first(SETUP2, *sets(*keys))["bands"][10]
    hz = np.arange(891, 1123)
    g = np.fft.rfft(designed(SETUP2, *keys)["a"], 48000, axis=0)[hz, :, None]
    heard = ears.Acoustics(ears.line()).transfer(hz, A) @ g
    delay = np.exp(-2j * np.pi * hz * 512 / 48000)[:, None, None]
    target = ears.Acoustics([(0, 0)]).transfer(hz, A) * 4 * np.pi * np.hypot(*A) * delay
    assert band["error_db"] == pytest.approx(
        ears.decibels(np.sum(abs(heard - target) ** 2) / np.sum(abs(target) ** 2)), abs=0.2)


def test_the_report_leads_with_it_and_the_table_agrees():
    db = first(SETUP2)["mean"]["ears_contrast_db"]
    assert soundzone("evaluate", SETUP2).stdout.startswith(f"Contrast at the ears: a {db:.1f} dB")
    mean = first(SETUP2, "--ears")["mean"]
    assert mean["contrast_db"] == mean["ears_contrast_db"] == pytest.approx(db, abs=0.01)


@pytest.mark.parametrize("config, keys, reason", [
    (SETUP2, ["zones.b.position=(0.3, 1.4)"], "would overlap"),
    (SETUP2, ["zones.b.position=(0.02, 0.07)"], "would overlap loudspeaker"),
    (ROOT / "conf" / "room-modal.conf", [], "modal")])
def test_where_no_head_fits_it_is_null_with_the_reason(config, keys, reason):
    report = soundzone_json("evaluate", config, *sets(*keys))
    assert report["programmes"][0]["mean"]["ears_contrast_db"] is None
    assert reason in report["ears"]["reason"]
    assert reason in soundzone("evaluate", config, *sets(*keys), "--ears", status=2).stderr


def test_a_shared_programme_is_judged_at_all_its_listeners(tmp_path):
    conf = tmp_path / "three.conf"
    conf.write_text('array = { line = { count = 39; spacing = 0.05; }; };'
                    'zones = ({ name = "q"; position = (0, 1); },'
                    '         { name = "a"; position = (1, 1); },'
                    '         { name = "b"; position = (-1, 1.5); });'
                    'programmes = ({ name = "film"; zones = ("a", "b"); });')
    (film,) = soundzone_json("evaluate", conf)["programmes"]
    model = ears.Judge(ears.line(), None, [(1, 1), (-1, 1.5)], [(0, 1)])
    assert film["mean"]["ears_contrast_db"] == pytest.approx(
        model(designed(conf)["film"]).mean_contrast_db, abs=0.5)
    assert [zone["bright"] for zone in film["zones"]] == [False, True, True]
    assert film["zones"][0]["level_db"] == pytest.approx(
        film["mean"]["level_db"] - film["mean"]["contrast_db"], abs=0.01)
    (row,) = soundzone_json("compare", conf, "-m", "wpm", "-z", "b")["rows"]
    assert row["zone"] == "film"
    for kind in ("contrast", "rays", "filters"):
        soundzone("plot", conf, kind, "-p", "film", "-o", tmp_path / "plot.svg")
    soundzone("plot", conf, "rays", "-p", "q", "-o", tmp_path / "plot.svg", status=2)


def test_what_interpolation_cannot_know_counts_as_leakage(tmp_path):
    """Designed from a coarse grid of microphones, and judged by the model in the true room."""
    speakers, seats = ears.line(16, 0.08), ears.SEATS["side by side"]
    room = ears.Shoebox((4.1, 3.7, 2.5), (1.9, 0.8, 1.3), 0.15, 3)
    microphones = [(round(x + i * 0.15, 3), round(y + j * 0.15, 3), 0)
                   for x, y in seats for i in (-1, 0, 1) for j in (-1, 0, 1)]
    (tmp_path / "responses").mkdir()
    for number, speaker in enumerate(speakers, 1):
        places, amplitudes = room.images(speaker)
        r = np.linalg.norm(np.vstack([speaker, places])[:, None] - microphones, axis=2)
        late = np.arange(1024)[:, None, None] - r * 16000 / ears.SPEED
        soundfile.write(tmp_path / "responses" / f"{number}.wav",
                        np.r_[1, amplitudes] @ (np.sinc(late) / (4 * np.pi * r)), 16000, "FLOAT")
    conf = tmp_path / "measured.conf"
    conf.write_text(f"""
        audio = {{ sample_rate = 16000; }}; array = {{ line = {{ count = 16; spacing = 0.08; }}; }};
        zones = ({{ name = "a"; position = {seats[0]}; shape = "head"; }},
                 {{ name = "b"; position = {seats[1]}; shape = "head"; }});
        room = {{ model = "measured"; responses = "responses"; normalise = false; latency = 0;
                  microphone_positions = {tuple(microphones)}; }};
        design = {{ lambda = 1e-4; xi = 0.1; band = (100, 6000); }};""")
    filters, mean = designed(conf)["a"], first(conf)["mean"]
    for field, errors in (("ears_contrast_db", {}),
                          ("contrast_db", {"position": 0, "turn": 0, "warmer": 0})):
        true = ears.Judge(speakers, room, seats[:1], seats[1:], rate=16000, **errors)(filters)
        print(field, mean[field], true.mean_contrast_db)
        assert mean[field] == pytest.approx(true.mean_contrast_db, abs=2)


def test_each_input_of_a_stereo_programme_is_judged():
    keys = [*SHARP, *HEADS, "programmes.a.channels=stereo"]
    filters = designed(SETUP2, *keys)
    inputs = soundzone_json("evaluate", SETUP2, *sets(*keys))["programmes"]
    assert [each["name"] for each in inputs] == ["a_left", "a_right", "b"]
    for each in inputs[:2]:
        assert each["mean"]["ears_contrast_db"] == pytest.approx(
            judge(False)(filters[each["name"]]).mean_contrast_db, abs=1)
        assert each["mean"]["error_db"] < -10


def test_a_binaural_input_s_other_ear_is_dark():
    keys = [*SHARP, *HEADS, "programmes.a.channels=binaural"]
    still = ["--listener-error", 0, "--heading-error", 0, "--temperature-change", 0]
    inputs = soundzone_json("evaluate", SETUP2, *sets(*keys), *still)["programmes"]
    model = judge(False, position=0, turn=0, warmer=0)
    for ear, each in enumerate(inputs[:2]):
        g = np.fft.rfft(designed(SETUP2, *keys)[each["name"]], model.size, axis=0)[model.bins]
        energy = abs(np.hstack([model.bright, model.dark]) @ g[..., None]) ** 2
        energy = energy.reshape(12, -1, 4).mean(axis=1)
        wanted = ears.decibels(energy[:, ear] / np.delete(energy, ear, axis=1).mean(axis=1)).mean()
        assert each["mean"]["ears_contrast_db"] == pytest.approx(wanted, abs=0.3)
        assert each["mean"]["contrast_db"] == pytest.approx(wanted, abs=0.3)
        assert each["mean"]["error_db"] < -6
