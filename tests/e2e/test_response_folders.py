"""Which file of a folder is which loudspeaker and microphone."""
import shutil

import pytest
import soundfile

from daemon import designed, mismatch_db
from harness import sets, soundzone
from test_responses import CONFIG, RATE, made_up, refusal, write_folder

PAIRS = "ls{speaker}_mic{microphone}.wav"
SQUARE = sets("array.count=4")


@pytest.fixture
def conf(tmp_path):
    write_folder(tmp_path / "set", made_up(), name="ls{}.wav")
    path = tmp_path / "measured.conf"
    path.write_text(CONFIG)
    return path


def write_by(conf, pattern, first=1, responses=made_up()):
    """Returns the keys that read it."""
    for speaker in range(responses.shape[1]) if "{speaker" in pattern else [None]:
        for microphone in range(responses.shape[2]) if "{microphone" in pattern else [None]:
            path = conf.parent / "other" / pattern.format(speaker=(speaker or 0) + first,
                                                          microphone=(microphone or 0) + first)
            path.parent.mkdir(parents=True, exist_ok=True)
            where = [slice(None) if index is None else index for index in (speaker, microphone)]
            soundfile.write(path, responses[:, where[0], where[1]], RATE, subtype="PCM_24")
    return ["room.responses=other", f'room.pattern="{pattern}"']


@pytest.mark.parametrize("pattern, first", [
    (PAIRS, 1), (PAIRS, 0), ("m{microphone:03}-s{speaker:02d}.wav", 1), ("mic{microphone}.wav", 0),
    ("out {speaker:02}.flac", 1), ("ls{speaker}/ls{speaker}_{microphone}.wav", 1)])
def test_a_pattern_gives_the_same_filters(conf, pattern, first):
    keys = write_by(conf, pattern, first)
    soundfile.write(conf.parent / "other" / "sweep.wav", made_up()[:, 0], RATE)
    assert mismatch_db(designed(conf, *keys), designed(conf)) < -200
    assert not soundzone("check", conf, *sets(*keys)).stderr


def test_a_plain_pattern_takes_padded_numbers(conf):
    keys = write_by(conf, "LS{speaker:02}_mic{microphone:03}.WAV")
    assert mismatch_db(designed(conf, *keys, f"room.pattern={PAIRS}"), designed(conf)) < -200


def test_check_shows_each_file_with_its_position(conf):
    placed = ["array={ line = { count = 11; spacing = 0.1; }; }",
              "room.microphone_positions=((0, 1), (0.1, 1), (1, 1), (1.1, 1))"]
    done = soundzone("check", conf, *sets(*placed))
    assert "loudspeaker 10 at (0.4, 0, 0) m: ls10.wav\n" in done.stdout
    assert "microphone 2 at (0.1, 1, 0) m: channel 2 of each file\n" in done.stdout
    assert not done.stderr
    shown = soundzone("check", conf, *sets(*write_by(conf, PAIRS, 0))).stdout
    assert "loudspeaker 3: ls2_mic0.wav to ls2_mic3.wav\n" in shown
    assert "microphone 4: ls0_mic3.wav to ls10_mic3.wav\n" in shown


def test_a_gap_and_a_copy_are_warned_of_by_every_command(conf):
    folder = conf.parent / "set"
    (folder / "ls3.wav").unlink()
    shutil.copy(folder / "ls5.wav", folder / "ls5 (1).wav")
    checked = soundzone("check", conf)
    assert "loudspeaker 3: ls4.wav" in checked.stdout
    for said in checked.stderr, soundzone("design", conf, "-o", conf.parent / "out").stderr:
        assert "3 is missing between ls2.wav and ls4.wav" in said
        assert "ls5 (1).wav is not named like the others" in said
        assert "4 and 5 (ls5 (1).wav and ls5.wav) have the very same responses" in said


@pytest.mark.parametrize("old, new, warning", [
    ("ls3.wav", "ls12.wav", "3 is missing"),
    ("ls1.wav", "ls12.wav", "the numbers start at 2"),
    ("ls11.wav", "Copy of ls2.wav", "Copy of ls2.wav is not named like"),
    ("ls11.wav", "ls4_again.wav", "ls4_again.wav is not named like"),
])
def test_doubtful_names_are_warned_of(conf, old, new, warning):
    (conf.parent / "set" / old).rename(conf.parent / "set" / new)
    assert warning in soundzone("check", conf).stderr


@pytest.mark.parametrize("name", ["ir ({}).wav", "2024-05-01 out{:02} 48k.wav", "az{}0.wav"])
def test_orderly_names_raise_no_alarm(conf, name):
    write_folder(conf.parent / "other", made_up(), name=name)
    assert not soundzone("check", conf, *sets("room.responses=other")).stderr


def test_copies_are_found_by_their_samples(conf):
    responses = made_up()
    responses[:, :, 3] = responses[:, :, 1]
    write_folder(conf.parent / "set", responses, name="ls{}.wav")
    assert "microphones 2 and 4 have the very same" in soundzone("check", conf).stderr
    keys = sets(*write_by(conf, PAIRS))
    folder = conf.parent / "other"
    shutil.copy(folder / "ls2_mic1.wav", folder / "ls7_mic3.wav")
    shutil.copy(folder / "ls2_mic1.wav", folder / "ls2_mic1 (1).wav")
    said = soundzone("check", conf, *keys).stderr
    assert "ls2_mic1.wav and ls7_mic3.wav have the very same" in said
    assert "ls2_mic1 (1).wav nearly fits" in said


@pytest.mark.parametrize("name, doubtful", [
    ("mic{}.wav", True), ("impulse{}.wav", True), ("ls{}.wav", False),
    ("roomSpeaker_{}.wav", False)])
def test_a_square_set_is_doubtful_unless_its_names_tell(conf, name, doubtful):
    write_folder(conf.parent / "other", made_up()[:, :4], name=name)
    keys = [*SQUARE, *sets("room.responses=other")]
    assert ("room.pattern" in soundzone("check", conf, *keys).stderr) == doubtful
    told = soundzone("check", conf, *keys, "--set", f'room.pattern="{name.format("{microphone}")}"')
    assert f"microphone 2: {name.format(2)}" in told.stdout and not told.stderr


@pytest.mark.parametrize("damage, cause", [
    (lambda path: path.unlink(), "ls3_mic2.wav is missing, for loudspeaker 3 and microphone 2"),
    (lambda path: shutil.copy(path, path.with_name("ls03_mic2.wav")), "have the same number"),
    (lambda path: shutil.copy(path, path.with_name("ls12_mic2.wav")), "array's 11 loudspeakers"),
    (lambda path: shutil.copy(path, path.with_name(f"ls1_mic{'9' * 30}.wav")), "at most 4096"),
    (lambda path: soundfile.write(path, made_up()[:, 0], RATE), "ls3_mic2.wav: has 4 channels"),
    (lambda path: soundfile.write(path, made_up()[:, 0, 0], 16000), "is at 16000 Hz"),
])
def test_a_bad_set_of_pairs_is_refused(conf, damage, cause):
    keys = write_by(conf, PAIRS)
    damage(conf.parent / "other" / "ls3_mic2.wav")
    assert cause in refusal(conf, *keys)


@pytest.mark.parametrize("pattern, cause", [
    ("ls{spk}.wav", "may have only {speaker} and {microphone}"),
    ("ls1.wav", "needs {speaker}, {microphone} or both"),
    ("ls{speaker}{microphone}.wav", "does not show where {speaker} ends"),
    ("out{speaker}.wav", "no file fits"),
    ("ls{microphone}.wav", "needs one for each of the array's 11 loudspeakers"),
])
def test_a_bad_pattern_is_refused(conf, pattern, cause):
    assert cause in refusal(conf, f'room.pattern="{pattern}"')


def test_a_loudspeaker_that_is_off_needs_no_file(conf):
    wanted = designed(conf, "array.off=(3)", "room.normalise=false")
    (conf.parent / "set" / "ls3.wav").unlink()
    got = designed(conf, "array.off=(3)", "room.normalise=false", 'room.pattern="ls{speaker}.wav"')
    assert mismatch_db(got, wanted) < -200


def test_a_judge_s_own_responses_are_warned_of(conf):
    shutil.copytree(conf.parent / "set", conf.parent / "other")
    (conf.parent / "other" / "ls3.wav").rename(conf.parent / "other" / "ls12.wav")
    done = soundzone("evaluate", conf, "--judge-set", "room.responses=other")
    assert "3 is missing" in done.stderr
