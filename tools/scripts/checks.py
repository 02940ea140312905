"""Runs the tests and checks, and ends with their count. With no STAGE, it runs them all."""
import argparse
import json
import os
import subprocess
import sys
import time
import xml.etree.ElementTree as ElementTree
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"  # measured responses; their tests skip without it
CORES = len(os.sched_getaffinity(0))
SOURCE_FOLDERS = ("dsp", "formats", "engine", "control", "library", "tools", "tests")
Tally = Counter[str]


def run(*command: str) -> bool:
    """Shows the command's output only if it fails."""
    done = subprocess.run(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace")
    if done.returncode:
        print(f"FAILED: {' '.join(command)[:200]}\n{done.stdout}", flush=True)
    return done.returncode == 0


def one(passed: bool) -> Tally:
    return Counter(passed=passed, failed=not passed)


def sources(pattern: str) -> list[str]:
    return sorted(str(path.relative_to(ROOT))
                  for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob(pattern))


def build(folder: str, *options: str) -> bool:
    """Every build has warnings as errors, which is C's type check."""
    again = ["--reconfigure"] if (ROOT / folder / "build.ninja").exists() else []
    return (run("meson", "setup", *again, folder, "-Dwerror=true", *options)
            and run("ninja", "-C", folder))


def unit_tests(folder: str, *options: str) -> Tally:
    """Counts cmocka's cases. A program that fails with no failed case counts as one."""
    log = ROOT / folder / "meson-logs" / "testlog.json"
    log.unlink(missing_ok=True)
    passed = run("meson", "test", "-C", folder, "--no-rebuild", "--print-errorlogs", *options)
    tally: Tally = Counter()
    for line in log.read_text().splitlines() if log.exists() else []:
        result = json.loads(line)
        output = result["stdout"]
        tally.update(passed=output.count("[       OK ]"), skipped=output.count("[  SKIPPED ] test"))
        if result["result"] not in ("OK", "SKIP"):
            tally.update(failed=max(1, output.count("[  FAILED  ] test")))
    return tally if passed or tally["failed"] else tally + one(False)


def unit() -> Tally:
    return unit_tests("build")


def end_to_end() -> Tally:
    """These mostly wait for JACK's clock, so more of them than cores run at once."""
    report = ROOT / "build" / "e2e.xml"
    report.unlink(missing_ok=True)
    workers = f"3*popen//python=tools/scripts/own-shm {sys.executable} -B"
    passed = run(sys.executable, "-B", "-m", "pytest", "-q", "--dist=load", f"--tx={workers}",
                 "--timeout=300", f"--junitxml={report}", "-p", "no:cacheprovider", "tests/e2e")
    tally: Tally = Counter()
    for case in ElementTree.parse(report).iter("testcase") if report.exists() else []:
        skipped = case.find("skipped")
        if skipped is not None:
            print(f"skipped {case.get('name')}: {skipped.get('message')}")
            tally.update(skipped=1)
        else:
            tally += one(case.find("failure") is None and case.find("error") is None)
    return tally if passed or tally["failed"] else tally + one(False)


def sanitized(folder: str, sanitizers: str, *options: str) -> Tally:
    os.environ.update(UBSAN_OPTIONS="halt_on_error=1:print_stacktrace=1",
                      TSAN_OPTIONS="halt_on_error=1")
    built = build(folder, f"-Db_sanitize={sanitizers}", "-Doptimization=1", "-Ddebug=false",
                  "-Dc_args=-g1", "-Dbenchmarks=disabled")
    return unit_tests(folder, *options) if built else one(False)


def lint() -> Tally:
    scripts = [name for name in [*sources("*"), ".ci/run"]
               if (ROOT / name).is_file() and (name.endswith(".sh") or
                                               (ROOT / name).read_bytes().startswith(b"#!/bin/"))]
    typed = [name for name in sources("*.py") if not name.startswith("tests/")]
    commands = [
        ["clang-format", "--dry-run", "--Werror", *sources("*.[ch]"), *sources("*.cpp")],
        [sys.executable, "-m", "flake8", *sources("*.py")],
        [sys.executable, "-m", "mypy", "--cache-dir=build/mypy", *typed],
        ["shellcheck", "-x", *scripts],
        # NODE_PATH lets a node that is not Debian's own find Debian's modules.
        ["env", "NODE_PATH=/usr/share/nodejs", "eslint", "--format=unix", "control/web/page"],
        ["tsc", "-p", "control/web"],
    ]
    return sum((one(run(*command)) for command in commands), Counter())


def tidy() -> Tally:
    """A file that this build leaves out takes its flags from its nearest neighbour."""
    with ThreadPoolExecutor(CORES) as pool:
        return one(all(list(pool.map(lambda name: run("clang-tidy", "--quiet", "-p", "build", name),
                                     sources("*.c")))))


STAGES: dict[str, Callable[[], Tally]] = {
    "unit": unit,
    "e2e": end_to_end,
    "lint": lint,
    "tidy": tidy,
    "asan": lambda: sanitized("build-asan", "address,undefined"),
    "tsan": lambda: sanitized("build-tsan", "thread", "--no-suite=one_thread"),
}


def summary(tally: Tally) -> str:
    return ", ".join(f"{tally[kind]:d} {kind}" for kind in ("passed", "failed", "skipped"))


def timed(name: str, stage: Callable[[], Tally]) -> Tally:
    start = time.monotonic()
    tally = stage()
    print(f"{name}: {summary(tally)} in {time.monotonic() - start:.0f} s", flush=True)
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(prog="test", description=__doc__)
    parser.add_argument("stages", nargs="*", metavar="STAGE", help=", ".join(STAGES))
    names = parser.parse_args().stages or list(STAGES)
    if not set(names) <= set(STAGES):
        parser.error(f"the stages are {', '.join(STAGES)}")

    if DATA.is_dir():
        os.environ.setdefault("SZ_DATA", str(DATA))
    total = timed("build", lambda: one(build("build")))
    if not total["failed"]:
        for name in names:
            total += timed(name, STAGES[name])
    print(summary(total))
    return 1 if total["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
