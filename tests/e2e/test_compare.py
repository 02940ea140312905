"""soundzone compare."""
import csv
import io

import pytest

from equations import conf
from harness import sets, soundzone, soundzone_json

SCENE = (conf("thesis-setup2"), *sets("array.line.count=8", "design.band=(200, 5000)"))
MEANS = ["ears_contrast_db", "contrast_db", "level_db", "error_db", "effort_db", "spread_db"]
COLUMNS = ["zone", *MEANS, "peak_gain_db", "design_ms"]


def test_by_default_every_method_is_tabled_or_left_out_with_the_reason():
    done = soundzone("compare", *SCENE)
    lines = done.stdout.splitlines()
    assert lines[0].split() == ["design.method", *COLUMNS]
    assert [line.split()[:2] for line in lines[1:]] == [
        [method, zone] for method in ("wpm", "wpm-tv", "pm", "acc", "ds", "vast") for zone in "ab"]
    assert len(set(map(len, lines))) == 1
    assert "vast-time" in done.stderr and "array.circle" in done.stderr


def test_json_keeps_its_shape_and_has_the_figures_of_evaluate():
    table = soundzone_json("compare", *SCENE, "--zone=b", "--between")
    assert list(table) == ["version", "rows", "skipped"] and table["version"] == 1
    assert [list(row) for row in table["skipped"]] == [["design.method", "reason"]] * 2
    row = table["rows"][3]
    assert list(row) == ["design.method", *COLUMNS] and row["design_ms"] > 0
    report = soundzone_json("evaluate", *SCENE, "--between", *sets("design.method=acc"))
    programme = report["programmes"][1]
    assert [row[key] for key in MEANS] == pytest.approx(
        [programme["mean"][key] for key in MEANS], abs=0.01)


def test_csv_has_every_combination_of_values_that_hold_commas():
    done = soundzone("compare", *SCENE, "--csv", "-z", "a", "--sweep",
                     "zones.a.position=(0.25, 1.5), (1, 1)", "--sweep",
                     "design.lambda=0.1,((100,0.1),(200,0.1)),auto")
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [(row["zones.a.position"], row["design.lambda"]) for row in rows] == [
        (position, value) for position in ("(0.25, 1.5)", "(1, 1)")
        for value in ("0.1", "((100,0.1),(200,0.1))", "auto")]
    contrast = [float(row["contrast_db"]) for row in rows]
    assert contrast[0] == pytest.approx(contrast[1], abs=0.01) != contrast[3]


def test_a_swept_key_replaces_a_zones_own_value():
    rows = [soundzone_json("compare", *SCENE, "-z", "a", "-m", "pm", *own)["rows"][0]
            for own in ([], sets("zones.a.design.method=ds"))]
    assert rows[0]["contrast_db"] == rows[1]["contrast_db"]


def test_a_lone_zone_has_no_contrast(tmp_path):
    (tmp_path / "lone.conf").write_text(
        "array = { circle = { count = 4; radius = 1; }; };"
        'zones = ({ name = "a"; position = (0, 0.2); bright_grid = 2; });'
        "design = { taps = 64; delay = 32; rank = 2; }; audio = { sample_rate = 8000; };")
    table = soundzone_json("compare", tmp_path / "lone.conf")
    assert len(table["rows"]) == 8
    assert all(row["contrast_db"] is None and row["error_db"] is not None for row in table["rows"])


@pytest.mark.parametrize("options, reason", [
    (["--methods=wpm,synthesis"], "array.circle"),
    (["--methods=wpm,apc"], "apc"),
    (["--methods="], "is empty"),
    (["--methods=pm", "--sweep=design.method=acc"], "swept twice"),
    (["--sweep=design.lambda"], "KEY=VALUE,VALUE"),
    (["--sweep=design.lambda=1,,2"], "value 2 of design.lambda is empty"),
    (["--sweep=design.lamda=1,2"], "design.lamda"),
    (["--sweep=design.xi=0.5,2"], "design.xi"),
    (["--methods=vast", "--sweep=design.rank=8,9"], "design.rank=9"),
    ([f"--sweep=design.{key}=" + ",".join("1" * 11) for key in ("xi", "mu", "beta")], "1000"),
    (["--set=design.delay=4000"], "design.delay"),
    (["--zone=c"], 'no zone "c"'),
    (["--csv", "--json"], "not both"),
])
def test_bad_input_is_refused_before_any_output(options, reason):
    done = soundzone("compare", *SCENE, *options, status=2)
    assert reason in done.stderr and not done.stdout
