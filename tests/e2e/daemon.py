"""A running soundzoned on a free port."""
import os
import re
import signal
import subprocess
import tempfile
import time

import numpy as np
import soundfile

import osc
from harness import SOUNDZONED, sets, soundzone
from jackd import PATIENCE, kill, wait_until

SMALL = """
array = { line = { count = 8; spacing = 0.1; }; };
zones = ( { name = "a"; position = (0.25, 1.5); }, { name = "b"; position = (-0.25, 0.5); } );
design = { taps = 512; delay = 128; };
"""


def is_sanitized():
    """A sanitizer's own memory and delays make figures for the daemon's meaningless."""
    return bool(re.search(rb"__[at]san_init", SOUNDZONED.read_bytes()))


class Daemon:
    """`osc` is a client of it. Leaving a `with` block stops it, and checks that it ended well."""

    def __init__(self, graph, config, *assignments, env=None):
        self.graph, self.config = graph, config
        self._log = tempfile.TemporaryFile("a")
        self.osc = None
        self.process = subprocess.Popen(
            [*graph.launcher, SOUNDZONED, config, *sets("osc.port=0", *assignments)],
            env={**graph.env, **(env or {})}, stdin=subprocess.DEVNULL, stderr=self._log)
        try:
            found = self.wait_for_log(r"listens for OSC on (\S+):(\d+)")
        except BaseException:
            self.kill()
            raise
        self.port = int(found[2])
        self.osc = osc.Client(self.port, "::1" if found[1] == "[::1]" else "127.0.0.1")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        log = ""
        try:
            if self.process.returncode is None:
                assert self.stop() == 0
        finally:
            self.kill()
            log = self.log()
            print(log)
            self._log.close()
            self.osc.socket.close()
        assert "Sanitizer" not in log and "runtime error" not in log

    def log(self):
        return os.pread(self._log.fileno(), 1 << 24, 0).decode()

    def wait_for_log(self, pattern):
        """The match of a regular expression."""
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(pattern, self.log())):
            assert self.process.poll() is None and time.monotonic() < deadline, self.log()
            time.sleep(0.002)
        return found

    def link(self):
        """The web page's address."""
        return self.wait_for_log(r"page: (\S+)")[1]

    def status(self):
        return self.osc.status()

    def wait_for_status(self, condition, what="a status"):
        """The first status that meets the condition."""
        return wait_until(lambda: condition(status := self.status()) and status, what)

    def reload(self):
        """Sends SIGHUP, and returns the "config" part of the status afterwards."""
        before = self.status()["config"]["reloads"]
        self.process.send_signal(signal.SIGHUP)
        return self.wait_for_status(lambda status: status["config"]["reloads"] > before)["config"]

    def stop(self):
        """Returns the exit status."""
        self.process.terminate()
        return self.process.wait(PATIENCE)

    def kill(self):
        kill(self.process)

    def ports(self):
        """The names of its JACK inputs, by name, and of its outputs."""
        status = self.status()
        client = status["jack"]["client"]
        return ({name: f"{client}:in_{name}"
                 for programme in status["programmes"] for name in programme["inputs"]},
                [f"{client}:out_{n + 1}" for n in range(status["speakers"])])

    def impulse_responses(self):
        """What leaves the ports, as {input: [tap][loudspeaker]}, less the path's own latency."""
        self.osc.sync()
        status = self.status()
        inputs, outputs = self.ports()
        taps, level = status["taps"], 2.0 ** -6  # far below the limiter
        start = status["jack"]["latency_frames"] - status["delay"]
        slot = start + taps
        # The first slot is silent, so that earlier sound has died away.
        signals = {port: level * np.eye(1, (len(inputs) + 1) * slot, (n + 1) * slot)[0]
                   for n, port in enumerate(inputs.values())}
        heard = self.graph.record(signals, outputs).T / level
        return {zone: heard[(n + 1) * slot + start:][:taps] for n, zone in enumerate(inputs)}


def designed(config, *assignments):
    """What `soundzone design` exports, as {input: [tap][loudspeaker]}."""
    with tempfile.TemporaryDirectory() as folder:
        soundzone("design", config, "-o", folder, *sets(*assignments))
        return {name[:-4]: soundfile.read(os.path.join(folder, name), always_2d=True)[0]
                for name in os.listdir(folder) if name.endswith(".wav")}


def mismatch_db(got, wanted):
    """The error's energy over the filters', for the worst programme."""
    assert got.keys() == wanted.keys()
    return max(10 * np.log10(np.sum((got[zone] - wanted[zone]) ** 2) / np.sum(wanted[zone] ** 2)
                             + 1e-30) for zone in wanted)
