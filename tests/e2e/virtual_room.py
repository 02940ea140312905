"""`soundzone room` on a test's server, and the tools that play in it."""
import json
import re
import subprocess

import numpy as np

from harness import SOUNDZONE, sets, soundzone
from jackd import PATIENCE

CONNECT = "audio.connect=room:speaker_"
CAPTURE = ("--capture", "room:microphone_")
LOOPBACK = ("--loopback", "room:loop_in,room:loop_out")


def start_tool(server, *arguments):
    """A running subcommand, whose output and errors come as one text."""
    return server.spawn([SOUNDZONE, *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                        stderr=subprocess.STDOUT, text=True)


def read_until(tool, part):
    """The first line from here on that holds `part`."""
    seen = ""
    for line in tool.stdout:
        if part in line:
            return line
        seen += line
    raise AssertionError(f"it ended without saying {part!r}:\n{seen}")


def finish(tool, status):
    """The rest of its output."""
    output = tool.communicate(timeout=PATIENCE)[0]
    assert tool.returncode == status, output
    return output


class Room:
    """The server freewheels inside the `with` block, unless told not to."""

    def __init__(self, server, config, *options, freewheel=True):
        self.server, self.freewheel = server, freewheel
        self.process = start_tool(server, "room", config, *options)
        read_until(self.process, "playing")

    def __enter__(self):
        if self.freewheel:
            self.server.run("jack_freewheel", "y")
        return self

    def __exit__(self, *_):
        if self.freewheel and self.server.process:
            self.server.run("jack_freewheel", "n")
        if self.process.returncode is None:
            self.process.terminate()
            finish(self.process, 0)

    @staticmethod
    def measure_arguments(config, output, *options):
        delay = () if "--delay" in options else LOOPBACK
        return ("measure", config, "-o", output, *sets(CONNECT), *CAPTURE, *delay, *options)

    def run(self, *arguments, status=0):
        """The JSON report, or the error's text."""
        done = soundzone(*arguments, "--json", env=self.server.env, status=status, timeout=600)
        return json.loads(done.stdout) if status == 0 else done.stderr

    def measure(self, config, output, *options, status=0):
        return self.run(*self.measure_arguments(config, output, *options), status=status)

    def verify(self, config, *options, daemon=None, status=0):
        port = sets(f"osc.port={daemon.port if daemon else 0}")
        return self.run("verify", config, *CAPTURE, *port, *options, status=status)


def read_sofa(path, variable):
    """One variable, as ncdump prints it."""
    text = subprocess.run(["ncdump", "-v", variable, path], check=True, capture_output=True,
                          text=True).stdout
    header, data = text.split("\ndata:")
    axes = re.search(rf"double {variable}\((.*)\)", header)[1].split(", ")
    shape = [int(re.search(rf"\t{axis} = (\d+)", header)[1]) for axis in axes]
    numbers = data.split("=")[1].split(";")[0].replace("_", "0").split(",")
    return np.array(numbers, dtype=float).reshape(shape)
