"""A private JACK server on the dummy driver, and ways to patch, play and record on it."""
import fcntl
import itertools
import os
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from harness import BUILD

PATIENCE = 30  # seconds; only a failing test waits this long
PROBE = BUILD / "tests" / "engine" / "jack_probe"


def wait_until(condition, what="a condition", timeout=PATIENCE):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return value


def kill(process):
    """It may die holding the lock of JACK's metadata, which would hang every later JACK program.
    So the metadata goes too, as it does whenever a server stops."""
    if process.poll() is None:
        process.kill()
        process.wait()
        shutil.rmtree(f"/dev/shm/jack_db-{os.getuid()}", ignore_errors=True)


class Recording:
    """Starts to play {port: samples} and to record `ports`, both from the same frame on."""

    def __init__(self, graph, signals, ports, rounds=1):
        played = np.array(list(signals.values()), dtype=np.float32)
        self._shape = (len(ports), played.shape[1])
        self.peak = None
        self.process = graph.spawn([PROBE, played.shape[1], rounds, len(signals), *signals, *ports],
                                   stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.process.stdin.write(played.tobytes())
        self.process.stdin.close()
        assert self.process.stdout.readline() == b"started\n"

    def result(self):
        """The last round, as [port][frame]. `peak` covers all rounds, and is NaN after a NaN."""
        with self.process.stdout as output:
            self.peak = float(output.readline())
            samples = np.frombuffer(output.read(), dtype=np.float32)
        assert self.process.wait(PATIENCE) == 0
        return samples.reshape(self._shape)


class Graph:
    """What any server offers. Programs reach it with `env`, started behind `launcher`."""

    def __init__(self, env, launcher=()):
        self.env = {**os.environ, "JACK_NO_START_SERVER": "1", **env}
        self.launcher = list(launcher)
        self._children = []

    def spawn(self, command, **options):
        """Starts a program on this server, and ends it with the server at the latest."""
        child = subprocess.Popen([*self.launcher, *map(str, command)], env=self.env, **options)
        self._children.append(child)
        return child

    def end_children(self):
        while self._children:
            kill(self._children.pop())

    def run(self, *command, timeout=PATIENCE):
        """The output of one of JACK's own tools."""
        return subprocess.run([*self.launcher, *map(str, command)], env=self.env, check=True,
                              capture_output=True, text=True, timeout=timeout).stdout

    def list_ports(self, *options):
        """jack_lsp can deadlock as it closes, if another client comes at that moment."""
        try:
            return self.run("jack_lsp", *options, timeout=10)
        except subprocess.TimeoutExpired:
            return self.run("jack_lsp", *options)

    def connections(self, client="soundzone"):
        """The set of (the client's port, the port at the other end)."""
        pairs, port = set(), ""
        for line in self.list_ports("-c").splitlines():
            if not line.startswith(" "):
                port = line
            elif port.startswith(client + ":"):
                pairs.add((port, line.strip()))
        return pairs

    def record(self, signals, ports):
        """Plays {port: samples}, and returns as many frames of `ports`, as [port][frame]."""
        return Recording(self, signals, ports).result()


def _claim_name():
    """JACK's registry holds eight servers, and only a server of the same name frees the place of
    one that was killed. So names are reused, each under a lock."""
    for number in itertools.count():
        name = f"soundzone-test-{number}"
        lock = open(Path(tempfile.gettempdir()) / f"{name}-{os.getuid()}.lock", "w")
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return name, lock
        except BlockingIOError:
            lock.close()


class Jackd(Graph):
    """Synchronous, so that no sample is lost on a loaded machine. It is not running at first."""

    def __init__(self):
        self.name, self._lock = _claim_name()
        super().__init__({"JACK_DEFAULT_SERVER": self.name, "JACK_NO_AUDIO_RESERVATION": "1"})
        self.process = None
        self._was_killed = False

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.end_children()
        self.stop()
        if self._was_killed:
            self.start().stop()  # frees its place in the registry
        self._lock.close()

    def start(self, rate=48000, period=256, playback=2, capture=2, synchronous=True, options=()):
        """Stops the server first if it is running, and returns when the new one answers."""
        self.stop()
        mode = ["-S", "-t", "5000"] if synchronous else []
        command = ["jackd", "-n", self.name, *mode, *options, "-d", "dummy", "-r", rate,
                   "-p", period, "-P", playback, "-C", capture]
        with tempfile.TemporaryFile("w+") as log:
            self.process = subprocess.Popen(list(map(str, command)), env=self.env, stdout=log,
                                            stderr=log, restore_signals=False)
            wait_until(lambda: self.process.poll() is not None or self._answers(), "jackd")
            if self.process.poll() is not None:
                log.seek(0)
                raise RuntimeError("jackd did not start:\n" + log.read())
        return self

    def _answers(self):
        try:
            self.list_ports()
        except subprocess.CalledProcessError:
            return False
        return True

    def stop(self):
        if not self.process:
            return
        self.process.terminate()
        self.process.send_signal(signal.SIGCONT)
        try:
            self.process.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            kill(self.process)
        self._was_killed = self.process.returncode == -signal.SIGKILL
        self.process = None

    def kill(self):
        kill(self.process)
        self.stop()
