"""A private JACK server with no sound card, the daemon on it, and a client to play and record."""
import contextlib
import ctypes
import os
import signal
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import jack
import numpy as np

from programmes import Signal

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SZ_BUILD", ROOT / "build"))
PROGRAMS, CONF = BUILD / "tools", ROOT / "conf"
RATE, PERIOD, SPEAKERS = 48000, 1024, 39
SILENCE = 16 * PERIOD  # after a sound, for the filters and the room to die away
PATIENCE_S = 60
PR_SET_PDEATHSIG = 1


class Failure(Exception):
    """Why the demo cannot go on."""


@contextlib.contextmanager
def running(*command: str) -> Iterator[Callable[[Callable[[], bool]], None]]:
    """Runs a program, which ends with this one whatever happens. Yields a way to wait for it."""
    prctl = ctypes.CDLL(None).prctl
    with tempfile.TemporaryFile("w+") as log:
        # SIGPIPE stays ignored: jackd can die of it while stopping, and then keeps its place
        # among the machine's eight servers.
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                   start_new_session=True, restore_signals=False,
                                   preexec_fn=lambda: prctl(PR_SET_PDEATHSIG, int(signal.SIGTERM)))

        def wait_until(ready: Callable[[], bool]) -> None:
            deadline = time.monotonic() + PATIENCE_S
            while not ready():
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise Failure(f"{Path(command[0]).name} did not start:\n{log.read()}")
                time.sleep(0.05)

        try:
            yield wait_until
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def free_port(kind: socket.SocketKind) -> int:
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Rig:
    """Close it through the ExitStack."""

    def __init__(self, stack: contextlib.ExitStack) -> None:
        self.server = f"soundzone-demo-{os.getpid()}"
        os.environ.update(JACK_DEFAULT_SERVER=self.server, JACK_NO_AUDIO_RESERVATION="1")
        self.osc_port = free_port(socket.SOCK_DGRAM)
        self.web_port = free_port(socket.SOCK_STREAM)
        self.sound = np.zeros((2, 0))
        self.recording = np.zeros((SPEAKERS, 0))
        self.position = 0
        self.cycle = (0, 0.0)  # the first frame of the last period that was played, and its time
        self.looping = False
        self.idle = threading.Event()
        self.idle.set()
        self.client: Any = None

        # In synchronous mode the server waits for slow clients, so no period is lost.
        jack.set_error_function(lambda message: None)
        jack.set_info_function(lambda message: None)
        stack.enter_context(running("jackd", "-n", self.server, "-r", "-S", "-t", "5000", "-d",
                                    "dummy", "-r", str(RATE), "-p", str(PERIOD)))(self.join)
        stack.callback(self.client.close)
        self.client.set_process_callback(self.process)
        for zone in "ab":
            self.client.outports.register(zone)
        for n in range(SPEAKERS):
            self.client.inports.register(f"in_{n + 1}")
        self.client.activate()

    @contextlib.contextmanager
    def daemon(self, config: str, with_page: bool = False) -> Iterator[None]:
        page = ["--set", f"web.port={self.web_port}"] if with_page else []
        with running(str(PROGRAMS / "soundzoned"), str(CONF / config),
                     "--set", f"osc.port={self.osc_port}", *page) as wait_until:
            wait_until(self.daemon_is_up)
            for zone, source in zip("ab", self.client.outports):
                self.client.connect(source, f"soundzone:in_{zone}")
            for n, sink in enumerate(self.client.inports):
                self.client.connect(f"soundzone:out_{n + 1}", sink)
            self.send("/master/mute 0")
            yield

    def join(self) -> bool:
        with contextlib.suppress(jack.JackOpenError):
            self.client = jack.Client("demo", no_start_server=True, servername=self.server)
        return self.client is not None

    def daemon_is_up(self) -> bool:
        return (len(self.client.get_ports("^soundzone:")) == SPEAKERS + 2
                and self.talk("send", "/master/mute", "0").returncode == 0)

    def process(self, frames: int) -> None:
        playing = not self.idle.is_set()
        span = slice(self.position, self.position + frames)
        for row, port in enumerate(self.client.outports):
            port.get_array()[:] = self.sound[row, span] if playing else 0
        if not playing:
            return
        for row, port in enumerate(self.client.inports):
            self.recording[row, span] = port.get_array()
        self.cycle = (span.start, time.monotonic())
        self.position = span.stop % self.sound.shape[1]
        if self.position == 0 and not self.looping:
            self.idle.set()

    def start(self, sound: Signal, silence: int = SILENCE) -> None:
        frames = -(-(sound.shape[1] + silence) // PERIOD) * PERIOD
        self.sound = np.pad(sound, ((0, 0), (0, frames - sound.shape[1])))
        self.recording = np.zeros((SPEAKERS, frames))
        self.cycle = (0, time.monotonic())
        self.idle.clear()

    def frame_now(self) -> float:
        """How far the sound has got, between periods too."""
        frame, began = self.cycle
        return frame + min((time.monotonic() - began) * RATE, PERIOD)

    def play(self, sound: Signal) -> Signal:
        """Plays a row into each of the daemon's inputs, and returns what left its outputs."""
        self.start(sound)
        self.client.set_freewheel(True)  # nobody is listening, so there is no need for real time
        if not self.idle.wait(PATIENCE_S):
            raise Failure("the JACK server stopped running")
        self.client.set_freewheel(False)
        return self.recording

    def loop(self, sound: Signal) -> None:
        self.looping = True
        self.start(sound, 0)

    def talk(self, command: str, *arguments: str) -> "subprocess.CompletedProcess[str]":
        return subprocess.run([PROGRAMS / "soundzone", command, "--port", str(self.osc_port),
                               *arguments], capture_output=True, text=True)

    def send(self, message: str) -> None:
        """Sends an OSC message, and waits until it has faded in."""
        for words in (message.split(), ["/sync", "1"]):
            done = self.talk("send", *words)
            if done.returncode:
                raise Failure(done.stderr.strip())
