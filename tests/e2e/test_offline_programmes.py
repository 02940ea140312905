"""check, design and render, with programmes that are not one zone's own."""
import numpy as np
import pytest
import soundfile

from daemon import designed
from harness import soundzone


@pytest.fixture
def conf(tmp_path):
    path = tmp_path / "seats.conf"
    path.write_text("""
        array = { line = { count = 8; spacing = 0.1; }; };
        zones = ({ name = "a"; position = (0.6, 1); }, { name = "b"; position = (0.2, 1); },
                 { name = "c"; position = (-0.2, 1); }, { name = "d"; position = (-0.6, 1); });
        programmes = ({ name = "film"; zones = ("a", "b"); channels = "stereo"; },
                      { name = "news"; zones = ("c"); });
        design = { taps = 512; delay = 128; };""")
    return path


def test_check_shows_programmes_inputs_and_quiet_zones(conf):
    lines = soundzone("check", conf).stdout.splitlines()
    assert [line[:6] for line in lines if line.endswith(", quiet")] == ["zone d"]
    assert "programme film: stereo, for a, b" in lines and "programme news: mono, for c" in lines
    assert "  input film_right, subarray none: 8 of 8 loudspeakers on" in lines


@pytest.mark.parametrize("rate", [48000, 44100])
def test_each_channel_goes_through_its_inputs_filters(conf, tmp_path, rate):
    filters = designed(conf)
    assert filters.keys() == {"film_left", "film_right", "news"}

    def tones(rate):
        time = np.arange(rate // 10)[:, None] / rate
        return 0.01 * np.sin(2 * np.pi * time * [500, 900, 1300]) * np.sin(10 * np.pi * time) ** 2

    soundfile.write(tmp_path / "film.wav", tones(rate)[:, :2], rate, "FLOAT")
    soundfile.write(tmp_path / "news.wav", tones(rate)[:, 2], rate, "FLOAT")
    soundzone("render", conf, "-i", "film=film.wav", "news=news.wav", "-o", "out.wav", cwd=tmp_path)
    wanted = [sum(np.convolve(tones(48000)[:, n], filters[name][:, speaker])
                  for n, name in enumerate(sorted(filters))) for speaker in range(8)]
    assert soundfile.read(tmp_path / "out.wav")[0].T == pytest.approx(np.array(wanted), abs=1e-6)


@pytest.mark.parametrize("inputs, words", [
    (["film=1.wav"], "takes a stereo file"),
    (["film=2.wav", "film_right=1.wav"], "film_right already has"),
    (["film_right=1.wav", "film=2.wav"], "film already has"),
    (["d=1.wav"], "film, film_left, film_right, news"),
])
def test_inputs_that_do_not_fit_are_refused(conf, tmp_path, inputs, words):
    for channels in 1, 2:
        soundfile.write(tmp_path / f"{channels}.wav", np.zeros((9, channels)), 48000)
    assert words in soundzone("render", conf, "-i", *inputs, "-o", "out.wav", cwd=tmp_path,
                              status=2).stderr
