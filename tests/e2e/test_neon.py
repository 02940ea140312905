"""The NEON kernel, cross-compiled and run under qemu-user."""
import shutil
import subprocess

import pytest

from harness import ROOT

COMPILER, EMULATOR = "aarch64-linux-gnu-gcc", "qemu-aarch64"


@pytest.mark.skipif(not (shutil.which(COMPILER) and shutil.which(EMULATOR)),
                    reason="needs gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user")
def test_the_neon_kernel_matches_direct_convolution(tmp_path):
    sources = [
        *(path for path in ROOT.glob("dsp/convolve/**/*.c") if "avx" not in path.name),
        ROOT / "dsp/scene/scene.c",
        *ROOT.glob("engine/audio/*.c"),
        *(ROOT / f"dsp/base/{name}.c" for name in ("cpu", "error", "filters", "memory", "random")),
        *(ROOT / f"tests/dsp/convolve/{name}.c" for name in ("neon_check", "reference"))]
    program = tmp_path / "neon_check"
    subprocess.run([COMPILER, "-std=c17", "-O2", "-D_GNU_SOURCE", "-ffp-contract=fast", "-Wall",
                    "-Wextra", "-Werror", "-static", "-ffunction-sections", "-Wl,--gc-sections",
                    "-I", ROOT, *sources, "-lm", "-o", program],
                   check=True)
    *trials, limited = [line.split() for line in subprocess.run(
        [EMULATOR, program], check=True, capture_output=True, text=True).stdout.splitlines()]
    assert [kernel for kernel, _ in trials] == ["neon"] * 4
    assert all(float(error_db) < -100 for _, error_db in trials), trials
    assert limited[0] == "peak" and 0.099 < float(limited[1]) <= 0.1
