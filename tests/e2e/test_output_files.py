"""An output is in the format that its name promises, and a failed write is a failure."""
import os
import resource
import subprocess

import numpy as np
import pytest
import soundfile

from harness import SOUNDZONE, sets, soundzone


@pytest.fixture
def render(small_conf, tmp_path):
    """The command, but for its output's name."""
    soundfile.write(tmp_path / "in.wav", np.random.default_rng(2).uniform(-0.1, 0.1, 5000), 48000)
    return "render", small_conf, "-i", f"a={tmp_path}/in.wav", "-o"


@pytest.mark.parametrize("name, kind", [
    ("x.flac", "FLAC"), ("x.FLAC", "FLAC"), ("x.aiff", "AIFF"), ("x.caf", "CAF"), ("x.w64", "W64"),
    ("x.rf64", "RF64"), ("take.2", "WAV"), ("x", "WAV")])
def test_the_ending_chooses_the_format(render, tmp_path, name, kind):
    for each in name, "plain.wav":
        soundzone(*render, tmp_path / each)
    assert soundfile.info(tmp_path / name).format == kind
    got, wanted = (soundfile.read(tmp_path / each)[0] for each in (name, "plain.wav"))
    assert np.abs(got - wanted).max() <= (2**-23 if kind == "FLAC" else 0)


@pytest.mark.parametrize("command, name, cause", [
    ("render", "x.flac", "at most 8 channels"), ("render", "x.mp3", "cannot be written"),
    ("render", "x.sofa", "cannot be written"), ("design", "x.wav", "names a folder"),
    ("measure", "x.wav", ".sofa"), ("measure", "x.mat", ".sofa"),
    ("plot", "x.pdf", ".png or .svg")])
def test_a_format_that_cannot_be_written_is_refused(render, tmp_path, command, name, cause):
    more = {"render": render[2:4], "measure": ("--delay", 0), "plot": ("effort",)}.get(command, ())
    done = soundzone(command, render[1], *more, "-o", tmp_path / name,
                     *sets("array.line.count=9"), status=2)
    assert cause in done.stderr and not (tmp_path / name).exists()


@pytest.mark.parametrize("name", ["x.wav", "x.flac", "x.caf", "x.png"])
def test_a_disk_that_fills_leaves_the_old_file(render, tmp_path, name):
    path = tmp_path / name
    command = (*(("plot", render[1], "effort", "-o") if name == "x.png" else render), path)
    soundzone(*command)
    size = path.stat().st_size
    path.write_text("precious")
    for room in 10, size // 2, size - 1:
        done = soundzone(  # Python ignores SIGXFSZ, so the write fails as on a full disk
            *command, status=1, restore_signals=False,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
        assert "cannot write" in done.stderr
        assert path.read_text() == "precious" and not list(tmp_path.glob("*.part"))


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("arguments", ["--help", "--version", "check --help", "check --version",
                                       "keys", "keys --json"])
def test_output_that_cannot_be_written_is_a_failure(arguments, closed):
    with open("/dev/full", "w") as full:
        done = subprocess.run([SOUNDZONE, *arguments.split()], stdout=full, stderr=subprocess.PIPE,
                              preexec_fn=(lambda: os.close(1)) if closed else None)
    assert done.returncode == 1 and b"cannot write to standard output" in done.stderr
