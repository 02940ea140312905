"""libsoundzone as it is installed: its interface, and the manual's example."""
import os
import re
import subprocess
import sys

import pytest

from harness import ROOT, soundzone_json


def output(*command, **options):
    return subprocess.check_output(list(map(str, command)), text=True, **options)


@pytest.fixture(scope="module")
def flags(installed):
    pc, = installed.rglob("soundzone.pc")
    found = output("pkg-config", "--cflags", "--libs", "soundzone", env={
        **os.environ, "PKG_CONFIG_PATH": pc.parent, "PKG_CONFIG_SYSROOT_DIR": installed}).split()
    return [*found, f"-Wl,-rpath,{pc.parent.parent}", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]


@pytest.mark.parametrize("compiler", [["gcc", "-std=c99"], ["g++", "-std=c++11", "-xc++"]])
def test_the_manuals_example_designs_and_plays(flags, compiler, tmp_path):
    example = re.search(r"```c\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.S)[1]
    assert example.count("\n") < 60
    (tmp_path / "example.c").write_text(example)
    output(*compiler, "example.c", *flags, cwd=tmp_path)
    contrast, energy = re.fullmatch(r"contrast (\S+) dB; .*: (\S+)\n",
                                    output("./a.out", cwd=tmp_path)).groups()
    keys = re.findall(r'\{"([\w.]+)", "(.*)"\},', example.replace('\\"', '"'))
    (tmp_path / "empty.conf").write_text("design = {};")
    report = soundzone_json("evaluate", tmp_path / "empty.conf",
                            *(f"--set={key}={value}" for key, value in keys))
    assert float(contrast) == round(report["programmes"][0]["mean"]["contrast_db"], 1) > 10
    assert float(energy) > 1e-6


def test_the_interface_is_the_stored_one(installed, flags, tmp_path):
    """Lines may be added to the stored one. Changing or removing one takes a new soname."""
    library, = installed.rglob("libsoundzone.so")
    (tmp_path / "facts.c").write_text("""#include <soundzone/soundzone.h>
        #include <stdio.h>
        int main(void) {
            printf("statuses %d %d %d of %zu bytes\\nmessage of %zu bytes\\n", SOUNDZONE_OK,
                   SOUNDZONE_FAILED, SOUNDZONE_BAD_INPUT, sizeof(soundzone_status),
                   sizeof(soundzone_message));
        }""")
    output("gcc", "facts.c", "-aux-info", "declared", *flags, cwd=tmp_path)
    declared = re.findall(r"soundzone\.h.*? extern (.*)", (tmp_path / "declared").read_text())
    exported = [line.split()[-1] for line in output("nm", "-D", "--defined-only", library)
                .splitlines() if " A " not in line]
    assert sorted(exported) == sorted(re.search(r"(\w+) \(", line)[1] + "@@SOUNDZONE_0"
                                      for line in declared)
    soname = re.search(r"SONAME\s+(\S+)", output("objdump", "-p", library))[1]
    found = [soname, *output("./a.out", cwd=tmp_path).splitlines(), *sorted(declared)]
    assert found == (ROOT / "tests/library/interface.txt").read_text().splitlines()


def test_it_calls_nothing_that_prints_exits_or_opens_a_socket(installed):
    library, = installed.rglob("libsoundzone.so")
    called = set(re.findall(r" U (\w+)", output("nm", "-D", library)))
    assert "malloc" in called
    assert [name for name in called if re.fullmatch(
        r"jack_.*|lo_.*|socket|bind|connect|getaddrinfo|stdout|stderr|(__)?v?printf(_chk)?|puts|"
        r"putchar|perror|syslog|_?exit|abort|__assert_fail|setlocale|openblas_set.*", name)] == []


def test_the_installed_package_runs_the_rses_example(installed, tmp_path):
    example, = installed.rglob("examples/rses.py")
    package, = installed.rglob("soundzone/py.typed")
    library, = installed.rglob("libsoundzone.so.0")
    printed = output(sys.executable, "-B", example, "rses.png", cwd=tmp_path, env={
        **os.environ, "PYTHONPATH": package.parent.parent, "LD_LIBRARY_PATH": library.parent})
    gains = [float(gain) for gain in re.findall(r"up to (\S+) dB", printed)]
    assert gains == pytest.approx([9, 7, 12, 9], abs=2), "as the thesis measured them"
    assert (tmp_path / "rses.png").read_bytes().startswith(b"\x89PNG")
