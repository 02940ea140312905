"""Help, usage errors, the example configs and the limits."""
import csv
import io
import re
import resource

import pytest

from harness import ROOT, sets, soundzone

LAB = ROOT / "conf" / "lab.conf"


def test_every_command_has_help_and_a_version():
    commands = re.findall(r"^  (\w+) ", soundzone("--help").stdout, re.MULTILINE)
    assert {"check", "design", "evaluate", "render", "status", "send"} <= set(commands)
    version = soundzone("--version").stdout
    assert re.fullmatch(r"soundzone \d+\.\d+\.\d+\n", version)
    for command in commands:
        assert soundzone(command, "--help").stdout.startswith(f"usage: soundzone {command}")
        assert soundzone(command, "--version").stdout == version


@pytest.mark.parametrize("arguments, cause", [
    ([], "usage"),
    (["chekc"], "did you mean check?"),
    (["check"], "the config file is missing"),
    (["check", "absent.conf"], "absent.conf: cannot open it"),
    (["check", ROOT], "is a folder"),
    (["check", LAB, "more"], 'unexpected argument "more"'),
    (["check", LAB, "--sett", "a=1"], "did you mean --set?"),
    (["check", LAB, "--set"], "needs KEY=VALUE"),
    (["check", LAB, "--set", "design.xi=2"], "design.xi: must be a number"),
    (["design", LAB], "-o DIR"),
    (["design", LAB, "-o", LAB], "is a file, not a folder"),
])
def test_bad_usage_exits_with_2(arguments, cause):
    assert cause in soundzone(*arguments, status=2).stderr


def test_check_describes_the_scene():
    text = soundzone("check", LAB, *sets("design.subarray=rses")).stdout
    assert "39 loudspeakers in a line" in text
    assert "zone a: at (0.25, 1.5, 0) m" in text
    assert "27 of 39 loudspeakers on" in text


def test_the_lab_config_works_with_its_comments_taken_up(tmp_path):
    text = re.sub(r'^  bind = "127.0.0.1";.*\n', "", LAB.read_text(), flags=re.MULTILINE)
    uncommented = re.sub(r"^( *)# (\w+ = )", r"\1\2", text, flags=re.MULTILINE)
    (tmp_path / "lab.conf").write_text(uncommented)
    described = soundzone("check", tmp_path / "lab.conf").stdout
    assert "off: 17" in described and f"state: {tmp_path}/lab.state" in described


def config(speakers=39, zones=2, zone="", design=""):
    listed = ",".join(f'{{ name = "z{n}"; position = ({n}, 2); {zone} }}' for n in range(zones))
    return (f"array = {{ line = {{ count = {speakers}; spacing = 0.05; }}; }};\n"
            f"zones = ({listed});\ndesign = {{ {design} }};\n")


def within_a_gigabyte():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


LIMITS = {
    "speakers": (config(speakers=257), "from 1 to 256"),
    "listed speakers": ("array = { speakers = (" + "(0, 1)," * 100000 + "); };", "limit is 256"),
    "zones": (config(zones=9), "limit is 8 zones"),
    "grid": (config(zone="dark_grid = 100000;"), "256 control points"),
    "points": (config(zone="points = (" + "(0, 1)," * 257 + ");"), "limit is 256"),
    "disc": (config(zone='shape = "disc"; radius = 10; grid_spacing = 0.001;'), "256"),
    "taps": (config(design="taps = 131073;"), "to 131072"),
    "size": (config() + "#" * (1 << 20), "limit of 1 MiB"),
    "keys": ("".join(f"k{n}=1;" for n in range(100000)), "more than 500 keys"),
    "nesting": ("a = " + "(" * 100000, "nested"),
    "product": (config(speakers=256, zones=8, design="taps = 131072;"), "memory budget"),
}


@pytest.mark.parametrize("name", LIMITS)
def test_limits_are_refused_by_name(tmp_path, name):
    text, cause = LIMITS[name]
    (tmp_path / "big.conf").write_text(text)
    done = soundzone("design", tmp_path / "big.conf", "-o", tmp_path / "out", status=2,
                     preexec_fn=within_a_gigabyte)
    assert cause in done.stderr
    assert not (tmp_path / "out").exists()


def test_text_in_csv_is_no_formula_and_numbers_stay_numbers():
    names = ["=1+1", "+A1", "-A1", "@SUM(A1)", "-2+3", "a;=1", "-6", "+1e-3"]
    done = soundzone("compare", LAB, *sets("array.line.count=4", "design.taps=1024"), "-z", "a",
                     "--csv", "--sweep", "audio.client=" + ",".join(names))
    cells = [row["audio.client"] for row in csv.DictReader(io.StringIO(done.stdout))]
    assert cells == ["'" + name for name in names[:5]] + names[5:]
    assert '"a;=1"' in done.stdout


@pytest.mark.parametrize("assignment", [
    "array.speakers=t.csv", 'array.speakers="t.csv"', 'array={ speakers = "t.csv"; }'])
def test_a_typed_path_starts_beside_the_config_or_else_in_the_working_folder(tmp_path, assignment):
    (tmp_path / "conf").mkdir()
    (tmp_path / "conf" / "c.conf").write_text(config())
    (tmp_path / "t.csv").write_text("x,y\n0,0\n1,0\n2,0\n")
    check = ("check", "conf/c.conf", "--set", assignment)
    assert "3 loudspeakers" in soundzone(*check, cwd=tmp_path).stdout
    (tmp_path / "conf" / "t.csv").write_text("x,y\n0,0\n1,0\n")
    assert "2 loudspeakers" in soundzone(*check, cwd=tmp_path).stdout


def test_a_path_in_a_config_never_depends_on_the_working_folder(tmp_path):
    (tmp_path / "conf").mkdir()
    (tmp_path / "conf" / "c.conf").write_text('array = { speakers = "t.csv"; };')
    (tmp_path / "t.csv").write_text("x,y\n0,0\n")
    assert "conf/t.csv" in soundzone("check", "conf/c.conf", cwd=tmp_path, status=2).stderr
