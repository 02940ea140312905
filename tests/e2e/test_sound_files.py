"""Sound files as `render` reads them: to their end and at any rate, or not at all."""
import struct
import subprocess

import numpy as np
import pytest
import soundfile

from harness import SOUNDZONE, soundzone

RATE, TAPS = 48000, 512
# Loud and then silent, so that an MP3's first frame says little about its length.
SOUND = np.r_[np.random.default_rng(1).uniform(-0.1, 0.1, RATE // 4), np.zeros(RATE),
              0.1 * np.sin(2 * np.pi * 1000 * np.arange(RATE // 4) / RATE)]
RAW = np.round(SOUND * 32768).astype("<i2").tobytes()
SOX = "sox -V1 -t raw -r 48000 -b 16 -e signed -c 1 - -t".split()
FLAC = "flac -sc --endian=little --sign=signed --channels=1 --bps=16 --sample-rate=48000 -".split()
LAME = "lame --quiet -r -s 48 -m m -V 2 - -".split()


@pytest.fixture
def render(small_conf, tmp_path):
    def run(path, status=0):
        done = soundzone("render", small_conf, "-i", f"a={path}", "-o", tmp_path / "out.wav",
                         status=status)
        assert (tmp_path / "out.wav").exists() == (status == 0)
        return done.stderr if status else (soundfile.read(tmp_path / "out.wav")[0], done.stderr)
    return run


def piped(command):
    return subprocess.run(command, input=RAW, capture_output=True, check=True).stdout


def wav_with_size(size):
    return (b"RIFF" + struct.pack("<I", size) + b"WAVEfmt "
            + struct.pack("<IHHIIHH", 16, 1, 1, RATE, 2 * RATE, 2, 16)
            + b"data" + struct.pack("<I", size) + RAW)


@pytest.mark.parametrize("kind, channels, options", [
    ("WAV", 64, {"subtype": "FLOAT"}), ("WAVEX", 56, {"subtype": "FLOAT"}),
    ("WAV", 1, {"endian": "BIG"}), ("AIFF", 64, {"subtype": "FLOAT"}),
    ("OGG", 1, {"subtype": "OPUS"}),
    *((kind, 1, {}) for kind in "RF64 W64 AIFF CAF AU NIST SVX FLAC OGG MP3".split())])
def test_a_file_that_is_cut_short_is_refused(render, tmp_path, kind, channels, options):
    path = tmp_path / "in"
    soundfile.write(path, np.tile(SOUND[:RATE // 4, None], channels), RATE, format=kind, **options)
    whole = path.read_bytes()
    for size in len(whole) * 3 // 4, len(whole) - 10:
        path.write_bytes(whole[:size])
        assert "truncated" in render(path, status=2)
    path.write_bytes(whole)
    assert len(render(path)[0]) == RATE // 4 + TAPS - 1


def test_a_large_wav_that_is_cut_short_is_not_taken_for_a_piped_one(render, tmp_path):
    (tmp_path / "in").write_bytes(wav_with_size(3_000_000_000))
    assert "truncated" in render(tmp_path / "in", status=2)


def test_joined_ogg_streams_are_refused(render, tmp_path):
    soundfile.write(tmp_path / "one.ogg", SOUND, RATE)
    (tmp_path / "in").write_bytes(2 * (tmp_path / "one.ogg").read_bytes())
    assert "several Ogg streams" in render(tmp_path / "in", status=2)


NO_LENGTH = {
    "wav": lambda: piped(SOX + ["wav", "-"]), "aiff": lambda: piped(SOX + ["aiff", "-"]),
    "au": lambda: piped(SOX + ["au", "-"]), "flac": lambda: piped(FLAC),
    "wav of size 0": lambda: wav_with_size(0), "wav of size -1": lambda: wav_with_size(2**32 - 1),
}


@pytest.mark.parametrize("kind", NO_LENGTH)
def test_a_file_that_states_no_length_is_read_to_its_end(render, small_conf, tmp_path, kind):
    soundfile.write(tmp_path / "plain.wav", np.frombuffer(RAW, "<i2"), RATE)
    wanted = render(tmp_path / "plain.wav")[0]
    (tmp_path / "in").write_bytes(NO_LENGTH[kind]())
    assert np.array_equal(render(tmp_path / "in")[0], wanted)
    subprocess.run([SOUNDZONE, "render", small_conf, "-i", "a=/dev/stdin", "-o",
                    tmp_path / "pipe.wav"], input=NO_LENGTH[kind](), check=True, timeout=60)
    assert np.array_equal(soundfile.read(tmp_path / "pipe.wav")[0], wanted)


def test_a_flac_of_unknown_length_that_is_cut_short_is_refused(render, tmp_path):
    (tmp_path / "in").write_bytes(piped(FLAC)[:-500])
    assert "truncated" in render(tmp_path / "in", status=2)


@pytest.mark.parametrize("options", [[], ["--tt", "title", "--add-id3v2"]])
def test_an_mp3_with_no_xing_frame_is_read_to_its_end(render, tmp_path, options):
    (tmp_path / "in.mp3").write_bytes(piped(LAME[:1] + ["-t"] + options + LAME[1:]))
    got = render(tmp_path / "in.mp3")[0]
    assert 0 <= len(got) - len(SOUND) - TAPS < 3 * 1152
    soundfile.write(tmp_path / "plain.wav", SOUND, RATE)
    wanted = render(tmp_path / "plain.wav")[0]
    assert np.sum(got[RATE:]**2) == pytest.approx(np.sum(wanted[RATE:]**2), rel=0.05)


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
def test_another_rate_is_resampled_with_its_gain_and_timing(render, tmp_path, rate):
    def rendered(at):
        t = np.arange(at // 2) / at
        tones = sum(np.sin(2 * np.pi * hz * t) for hz in (440, 0.44 * min(rate, RATE)))
        soundfile.write(tmp_path / "in.wav", 0.02 * tones * np.sin(2 * np.pi * t)**2, at, "FLOAT")
        return render(tmp_path / "in.wav")
    (got, note), (wanted, no_note) = rendered(rate), rendered(RATE)
    assert f"resampled from {rate} to 48000 Hz" in note and "resampled" not in no_note
    assert got.shape == wanted.shape
    assert np.sum((got - wanted)**2) < 1e-8 * np.sum(wanted**2)


def test_resampling_does_not_spread_a_bad_sample(render, tmp_path):
    soundfile.write(tmp_path / "in.wav", np.r_[SOUND[:5000], np.nan, SOUND[:5000]], 44100, "FLOAT")
    assert "warning: 1 input samples" in render(tmp_path / "in.wav")[1]
