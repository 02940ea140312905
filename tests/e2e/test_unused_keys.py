"""The warning about a key that was given and has no effect."""
import re

import numpy as np
import pytest
import soundfile

from harness import ROOT, sets, soundzone


def unused(done):
    return re.findall(r"warning: (\S+) has no effect", done.stderr)


@pytest.mark.parametrize("given, warned", [
    ("design.rank=2", 'design.rank has no effect while design.method is "wpm"'),
    ("design.rank=full", "design.rank has"),
    ("design.rank=2 design.method=vast", None),
    ("design.rank=2 zones.b.design.method=vast", None),
    ("design.rank=2 zones.b.design.method=vast zones.b.design.rank=1", "design.rank has"),
    ("design.xi=0.5 zones.a.design.xi=0.1 zones.b.design.xi=0.1", "every zone has its own"),
    ("zones.b.design.beta=1", "zones.b.design.beta has"),
    ("zones.a.radius=0.1", 'zones.a.radius has no effect while zones.a.shape is "grid"'),
    ("zones.a.radius=0.1 zones.a.shape=disc", None),
    ("design.lambda=0.1 design.lambda_min=0.1", 'while design.lambda is not "auto"'),
    ("design.subarray_offset=2", "design.subarray_offset has"),
    ("design.subarray_offset=0", None),
    ("room.responses=set.sofa", 'room.responses has no effect while room.model is "point"'),
    ("room.t60=0.3", "room.t60 has"),
])
def test_a_key_with_no_effect_is_named_once(small_conf, given, warned):
    done = soundzone("check", small_conf, *sets(*given.split()))
    assert len(unused(done)) == (warned is not None)
    assert (warned or "") in done.stderr


@pytest.mark.parametrize("conf", sorted((ROOT / "conf").glob("*.conf")), ids=lambda path: path.stem)
def test_the_examples_have_none(conf):
    assert not unused(soundzone("check", conf))


def test_a_key_counts_if_any_part_of_the_work_uses_it(small_conf, tmp_path):
    given = (small_conf, *sets("design.rank=2", "design.beta=1"))
    assert unused(soundzone("compare", *given, "-m", "pm,vast,ds")) == ["design.beta"]
    soundfile.write(tmp_path / "in.wav", np.zeros(1000), 48000)
    (tmp_path / "script").write_text("0.01 /design/method vast\n0.02 /design/method pm")
    render = ("render", *given, "-i", f"a={tmp_path}/in.wav", "-o", tmp_path / "out.wav")
    assert unused(soundzone(*render)) == ["design.beta", "design.rank"]
    assert unused(soundzone(*render, "--script", tmp_path / "script")) == ["design.beta"]


def test_a_key_counts_if_the_judge_uses_it(small_conf):
    done = soundzone("evaluate", small_conf, *sets("design.rank=2", "room.radius=0.03"),
                     "--judge-set", "room.model=piston")
    assert unused(done) == ["design.rank"]


def test_the_daemon_logs_it(small_conf, start_daemon):
    daemon = start_daemon(small_conf, "design.rank=2")
    daemon.wait_for_log("warning: design.rank has no effect")
