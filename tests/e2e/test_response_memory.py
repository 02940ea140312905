"""What a large set of responses costs the daemon, against what `check` says."""
import os
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from daemon import is_sanitized
from harness import sets, soundzone
from test_responses import AXES, CONFIG, RATE, made_up, write_folder

SET_MIB = 11 * 200 * 8000 * 4 / 2 ** 20


def peak_mib(daemon):
    usage = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", usage)[1]) / 1024


@pytest.mark.parametrize("name", ["set", "set.mat"])
def test_the_stated_memory_holds_through_a_reload(jackd, start_daemon, tmp_path, name):
    if is_sanitized():
        pytest.skip("a sanitizer's own memory would be measured")
    responses = np.random.default_rng(1).standard_normal((8000, 11, 200), np.float32) / 8
    if name == "set":
        write_folder(tmp_path / name, responses, subtype="PCM_16")
    else:
        scipy.io.savemat(tmp_path / name, {"ir": responses, "fs": RATE})
    conf = tmp_path / "measured.conf"
    conf.write_text(CONFIG)
    keys = [f"room.responses={name}", AXES, f"room.sample_rate={RATE}", "audio.sample_rate=48000"]
    stated = int(re.search(r"at most (\d+) MiB", soundzone("check", conf, *sets(*keys)).stdout)[1])
    daemon = start_daemon(conf, *keys)
    before = peak_mib(daemon)
    assert not daemon.reload()["error"]
    assert SET_MIB < peak_mib(daemon) < stated
    assert peak_mib(daemon) < before + SET_MIB / 8


def test_a_reload_checks_the_new_config_against_the_loaded_set(start_daemon, tmp_path):
    responses = made_up()
    responses[:, 6] = 0
    write_folder(tmp_path / "set", responses)
    conf = tmp_path / "measured.conf"
    conf.write_text(CONFIG.replace("count = 11;", "count = 11; off = (7);"))
    daemon = start_daemon(conf)
    assert not daemon.reload()["error"] and "has changed" not in daemon.log()
    os.utime(tmp_path / "set" / "out2.wav", (1, 1))
    assert not daemon.reload()["error"]
    daemon.wait_for_log("set has changed since it was read")
    conf.write_text(CONFIG)
    assert "loudspeaker 7" in daemon.reload()["error"]
