"""Plays two programmes through the daemon on a private JACK server with no sound card, changes
the scene over OSC, and works out from the output ports what two listeners would hear."""
import argparse
import contextlib
import signal
import sys
import time
from pathlib import Path

import numpy as np
import soundfile

from field import Field, Place
from programmes import Signal, programmes
from rig import RATE, Failure, Rig
from walk import SPEED, Walk

STEPS: list[tuple[str, list[str]]] = [
    ("The thesis's setup 2", []),
    ("RSES on, with offset 6", ["/design/subarray_offset 6", "/design/rses 1"]),
    ("Listener a moves", ["/zone/a/xy 0.7 1.2"]),
    ("RSES off", ["/design/rses 0"]),
    ("Automatic lambda, xi 0.1", ["/design/lambda auto", "/design/xi 0.1"]),
]
WALK_FROM = (-0.7, 0.5)


def tour(rig: Rig, bars: Signal) -> dict[str, Signal]:
    """Goes through the steps, and returns what each listener hears of both programmes."""
    places: dict[str, Place] = {"a": (0.25, 1.5), "b": (-0.25, 0.5)}
    heard: dict[str, list[Signal]] = {"a": [], "b": []}
    print("\nMean contrast from 315 Hz to 4 kHz, from the output ports through a simulated free"
          " field.\n")
    print(f"{'':26}{'programme a':>20}{'programme b':>20}   OSC")
    for title, messages in STEPS:
        for message in messages:
            rig.send(message)
            address, *numbers = message.split()
            if address == "/zone/a/xy":
                places["a"] = (float(numbers[0]), float(numbers[1]))
        row = f"{title:26}"
        fields = []
        for alone, bright, dark in (([[1], [0]], "a", "b"), ([[0], [1]], "b", "a")):
            recording = rig.play(bars * alone)
            fields.append(Field(recording, RATE))
            contrast = fields[-1].mean_contrast_db(places[bright], places[dark])
            row += f"{contrast:9.1f} dB, {np.count_nonzero(recording.any(axis=1)):3} on"
        print(f"{row}   {'; '.join(messages)}".rstrip(), flush=True)
        together = Field(rig.play(bars), RATE)
        for zone, place in places.items():
            heard[zone].append(together.heard_at(place))
    for zone, sound in walk(rig, bars, places).items():
        heard[zone].append(sound)
    return {zone: np.concatenate(parts) for zone, parts in heard.items()}


def walk(rig: Rig, bars: Signal, places: dict[str, Place]) -> dict[str, Signal]:
    """Listener b walks for a bar with each of: a held zone, one that follows, and both sounds."""
    print(f"\nListener b walks at {SPEED} m/s, sending /zone/b/pose. Programme a's contrast where b"
          " really is:\n")
    for title, hold, playing in (("Zone b is held", 1, [[1], [0]]),
                                 ("Zone b follows", 0, [[1], [0]]), ("", 0, [[1], [1]])):
        time.sleep(1)  # in which b can have gone back
        rig.send(f"/zone/b/hold {hold}")
        rig.send("/zone/b/xy {} {}".format(*WALK_FROM))
        done = Walk(rig, "b", WALK_FROM, bars * playing)
        if title:
            print(f"{title:26}{done.contrast_db(places['a']):9.1f} dB", flush=True)
    rig.send("/zone/b/hold 1")  # or the page would say that b is lost
    return {"a": done.heard_at(places["a"]), "b": done.heard_at(None)}


def save(heard: dict[str, Signal], folder: Path) -> None:
    gain = 0.7 / max(np.abs(sound).max() for sound in heard.values())
    print("\nWhat each listener would hear with both programmes playing, a bar for each step:")
    for zone, sound in heard.items():
        soundfile.write(folder / f"listener-{zone}.wav", gain * sound, RATE)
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
            rig = Rig(stack, with_page=arguments.stay)
            save(tour(rig, bars), arguments.output)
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
