#!/usr/bin/python3
"""The whole daemon's processor time against jconvolver's, on a private dummy JACK server."""
import contextlib
import io
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "tests" / "e2e"))
from daemon import Daemon  # noqa: E402
from harness import ROOT, sets, soundzone  # noqa: E402
from jackd import Jackd, Recording, wait_until  # noqa: E402

LAB = ROOT / "conf" / "lab.conf"
RATE, PERIOD, SPEAKERS = 48000, 128, 39
ROUNDS, SECONDS = 3, 3
GOALS = {2048: 0.5, 16384: 0.65}


def cpu_seconds(pid: int) -> float:
    """Of all the process's threads."""
    tasks = Path(f"/proc/{pid}/task").iterdir()
    return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9


def load(server: Jackd, pid: int, inputs: list[str], outputs: list[str]) -> float:
    """The share of a core that a client takes while noise plays into both of its inputs."""
    noise = np.random.default_rng(1).uniform(-0.05, 0.05, (2, RATE))
    recording = Recording(server, dict(zip(inputs, noise)), outputs, rounds=SECONDS)
    start = cpu_seconds(pid)
    heard = recording.result()
    spent = cpu_seconds(pid) - start
    if not np.abs(heard).max(axis=1).all():
        sys.exit("an output was silent, so the comparison is void")
    return spent / SECONDS


def our_load(server: Jackd, taps: int) -> float:
    no_log = contextlib.redirect_stdout(io.StringIO())  # a Daemon prints its log as it ends
    with no_log, Daemon(server, LAB, f"design.taps={taps}") as ours:
        ours.wait_for_status(lambda status: status["jack"]["connected"])
        ours.osc.sync()
        inputs, outputs = ours.ports()
        return load(server, ours.process.pid, list(inputs.values()), outputs)


def write_peer_config(folder: str, taps: int) -> Path:
    soundzone("design", LAB, "-o", folder, *sets(f"design.taps={taps}"))
    lines = [f"/convolver/new 2 {SPEAKERS} {PERIOD} {taps} 1"]
    lines += [f"/input/name {n} in_{n}" for n in (1, 2)]
    for speaker in range(1, SPEAKERS + 1):
        lines.append(f"/output/name {speaker} out_{speaker}")
        lines += [f"/impulse/read {n} {speaker} 1 0 0 0 {speaker} {folder}/{zone}.wav"
                  for n, zone in enumerate("ab", 1)]
    config = Path(folder) / "peer.conf"
    config.write_text("\n".join(lines) + "\n")
    return config


def peer_plays(server: Jackd) -> bool:
    noise = np.random.default_rng(2).uniform(-0.05, 0.05, RATE // 4)
    try:
        return bool(server.record({"peer:in_1": noise}, [f"peer:out_{SPEAKERS}"]).any())
    except AssertionError:  # its ports are not there yet
        return False


def peer_load(server: Jackd, config: Path) -> float:
    outputs = [f"peer:out_{n + 1}" for n in range(SPEAKERS)]
    peer = server.spawn(["stdbuf", "-oL", "jconvolver", "-V", "-M", "-v", "-N", "peer", "-s",
                         server.name, config], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    try:
        # It lists its partitions just before it starts, and says nothing once it has. Opening
        # another client in between can hang the server, so there is no polling for that.
        if not peer.stdout.readline():
            sys.exit("jconvolver did not start")
        time.sleep(3)
        wait_until(lambda: peer.poll() is not None or peer_plays(server), "jconvolver to play")
        if peer.poll() is not None:
            sys.exit("jconvolver gave up, as it does when its threads are late on a busy machine")
        return load(server, peer.pid, ["peer:in_1", "peer:in_2"], outputs)
    finally:
        peer.send_signal(signal.SIGINT)  # the one signal on which it closes its client
        peer.wait(30)


def compare(server: Jackd, taps: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        config = write_peer_config(folder, taps)
        ours, theirs = zip(*((our_load(server, taps), peer_load(server, config))
                             for _ in range(ROUNDS)))
    ratio = statistics.median(a / b for a, b in zip(ours, theirs))
    print(f"2 x {SPEAKERS} x {taps}: soundzoned {statistics.median(ours):.2%} of a core, "
          f"jconvolver -V -M {statistics.median(theirs):.2%}: "
          f"ratio {ratio:.2f} (goal {GOALS[taps]})", flush=True)


def main() -> None:
    with Jackd() as server:
        server.start(rate=RATE, period=PERIOD)
        for taps in GOALS:
            compare(server, taps)


if __name__ == "__main__":
    main()
