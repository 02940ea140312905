"""Plays two programmes through the daemon on a private JACK server with no sound card, changes
the scene over OSC, and works out from the output ports what two listeners would hear in a room."""
import argparse
import contextlib
import signal
import sys
import time
from pathlib import Path

import numpy as np
import soundfile

from field import Place, Sound, band_energies, contrast_at_ears_db, contrast_at_points_db, mean_db
from programmes import Signal, programmes
from rig import RATE, Failure, Rig
from walk import SPEED, Walk

Steps = list[tuple[str, list[str]]]
THESIS: Steps = [
    ("The thesis's setup 2", []),
    ("RSES on, with offset 6", ["/design/subarray_offset 6", "/design/rses 1"]),
    ("Listener a moves", ["/zone/a/xy 0.7 1.2"]),
    ("RSES off", ["/design/rses 0"]),
    ("Automatic lambda, xi 0.1", ["/design/lambda auto", "/design/xi 0.1"]),
]
LISTENERS: Steps = [("For heads in the room", []), ("Listener a moves", ["/zone/a/xy 0.7 1.2"])]
WALK_FROM = (-0.7, 0.5)
HEADING = f"{'':26}{'programme a':>20}{'programme b':>20}"


class Tour:
    """Prints what the listeners' ears get, and keeps it."""

    def __init__(self, rig: Rig, bars: Signal) -> None:
        self.rig, self.bars = rig, bars
        self.places: dict[str, Place] = {}
        self.heard: dict[str, list[Signal]] = {"a": [], "b": []}
        self.at_points: list[str] = []

    def take(self, steps: Steps) -> None:
        self.places = places = {"a": (0.25, 1.5), "b": (-0.25, 0.5)}
        for title, messages in steps:
            for message in messages:
                self.rig.send(message)
                address, *numbers = message.split()
                if address == "/zone/a/xy":
                    places["a"] = (float(numbers[0]), float(numbers[1]))
            ears = points = f"{title:26}"
            for alone, bright, dark in (([[1], [0]], "a", "b"), ([[0], [1]], "b", "a")):
                judged = self.rig.play(self.bars * alone), places[bright], places[dark]
                ears += f"{contrast_at_ears_db(*judged):17.1f} dB"
                if steps is THESIS:
                    points += (f"{contrast_at_points_db(*judged):9.1f} dB, "
                               f"{np.count_nonzero(judged[0].any(axis=1)):3} on")
            print(f"{ears}   {'; '.join(messages)}".rstrip(), flush=True)
            if steps is THESIS:
                self.at_points.append(points)
            together = Sound(self.rig.play(self.bars))
            for zone, place in places.items():
                self.heard[zone].append(together.heard(place))

    def walk(self) -> None:
        """For a bar with each of: a held zone, one that follows, and both programmes."""
        print(f"\nListener b walks at {SPEED} m/s, sending /zone/b/pose, and is judged where they"
              " really are.")
        for title, hold, playing in (("Zone b is held", 1, [[1], [0]]),
                                     ("Zone b follows", 0, [[1], [0]]), ("", 0, [[1], [1]])):
            time.sleep(1)  # in which b can have gone back
            self.rig.send(f"/zone/b/hold {hold}")
            self.rig.send("/zone/b/xy {} {}".format(*WALK_FROM))
            done = Walk(self.rig, "b", WALK_FROM, self.bars * playing)
            a, b = Sound(done.recording).heard(self.places["a"]), done.heard()
            if title:
                print(f"{title:26}{mean_db(band_energies(a), band_energies(b)):17.1f} dB",
                      flush=True)
        self.rig.send("/zone/b/hold 1")  # or the page would say that b is lost
        self.heard["a"].append(a)
        self.heard["b"].append(b)

    def save(self, folder: Path) -> None:
        gain = 0.7 / max(np.abs(part).max() for parts in self.heard.values() for part in parts)
        print("\nFor headphones, what each listener would hear of both programmes, a bar a step:")
        for zone, parts in self.heard.items():
            soundfile.write(folder / f"listener-{zone}.wav", gain * np.hstack(parts).T, RATE)
            print(f"  {folder / f'listener-{zone}.wav'}")


def main() -> int:
    parser = argparse.ArgumentParser(prog="demo", description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=Path("demo-output"), metavar="DIR",
                        help="where the WAV files go (default: demo-output)")
    parser.add_argument("--stay", action="store_true",
                        help="keep playing and serve the web page, until Ctrl-C")
    arguments = parser.parse_args()
    for stop in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, signal.default_int_handler)

    bars = np.array(list(programmes(RATE).values()))
    staying = False
    try:
        arguments.output.mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as stack:
            print("Starting a private JACK server with no sound card, and soundzoned on it.")
            rig = Rig(stack)
            tour = Tour(rig, bars)
            print("\nContrast at the ears from 315 Hz to 4 kHz, from the output ports through a "
                  "simulated room.\nThe other listener is off by 2 cm and 12 degrees, in air 1 K "
                  f"warmer.\n\n{HEADING}   OSC\nconf/thesis-setup2.conf")
            with rig.daemon("thesis-setup2.conf"):
                tour.take(THESIS)
            print("\nconf/listeners.conf")
            stack.enter_context(rig.daemon("listeners.conf", with_page=arguments.stay))
            tour.take(LISTENERS)
            tour.walk()
            print("\nFor comparison with the thesis, its settings at their own control points in "
                  "free field,\nwhich flatters them:", HEADING, *tour.at_points, sep="\n")
            tour.save(arguments.output)
            if arguments.stay:
                rig.loop(bars)
                staying = True
                print(f"\nThe page is at http://127.0.0.1:{rig.web_port}/ and OSC on port "
                      f"{rig.osc_port}. Ctrl-C ends the demo.", flush=True)
                signal.pause()
    except KeyboardInterrupt:
        return 0 if staying else 1
    except (Failure, OSError) as failure:
        print(f"demo: {failure}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
