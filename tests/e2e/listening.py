#!/usr/bin/python3
"""conf/listeners.conf as the model in ears.py hears it. As a script, it prints the tables of
docs/listeners.md that it is given the names of, or all."""
import dataclasses
import functools
import sys

import numpy as np

import ears
from daemon import designed
from harness import ROOT

CONF = ROOT / "conf" / "listeners.conf"
THESIS = ROOT / "conf" / "thesis-setup2.conf"
OTHER_ROOM = ears.Shoebox((7.2, 4.9, 3.4), (3.1, 0.8, 1.2), 0.21)
LOW, HIGH = range(-10, -4), range(6, 13)  # 100 to 315 Hz, and 4 to 16 kHz
WALLS_OFF = "room.origin=(4.094, 1.05, 1.535)"
UNMEASURED = "tolerance.temperature=10"


def seated(seating):
    return [f"zones.{zone}.position={seat}" for zone, seat in zip("ab", ears.SEATS[seating])]


def room_keys(room):
    return [f"room.{key}={value}" for key, value in dataclasses.asdict(room).items()]


@functools.cache
def filters(seating, *keys, conf=CONF):
    return designed(conf, *seated(seating), *keys)


def free_field(seating):
    return filters(seating, "design.lambda=auto", conf=THESIS)


@functools.cache
def judge(seating, programme="a", room=ears.THESIS_ROOM, **options):
    bright, dark = ears.SEATS[seating][::1 if programme == "a" else -1]
    return ears.Judge(ears.line(), room, [bright], [dark], **options)


def outer_contrasts(seating, programme, bands):
    """In each band: of conf/listeners.conf, and of free field with an automatic lambda."""
    hear = judge(seating, programme, bands=bands, draws=6, per_band=12)
    return [hear(design(seating)[programme]).contrast_db for design in (filters, free_field)]


def unevenness_db(verdict):
    return abs(verdict.level_db - verdict.mean_level_db).max()


def row(title, figure):
    cells = [" / ".join(f"{x:.1f}" for x in np.atleast_1d(figure(seating)))
             for seating in ears.SEATS]
    print("|", " | ".join([title, *cells]), "|", flush=True)


def contrast_row(title, *keys, conf=CONF):
    row(title, lambda s: judge(s)(filters(s, *keys, conf=conf)["a"]).mean_contrast_db)


def figures():
    def both(title, figure):
        row(f"{title}, a / b", lambda s: [figure(judge(s, p)(filters(s)[p])) for p in "ab"])

    both("Contrast", lambda verdict: verdict.mean_contrast_db)
    both("Own level", lambda verdict: verdict.mean_level_db)
    both("Furthest band from that level", unevenness_db)
    both("Largest filter gain", lambda verdict: verdict.max_gain_db)
    row("Early energy, a / b", lambda s: [judge(s, p).early_db(filters(s)[p]) for p in "ab"])


def bands():
    for title, some in (("100 to 315 Hz", LOW), ("4 to 16 kHz", HIGH)):
        for p in "ab":
            row(f"{title}, {p}: these settings / free field / least lead in a band", lambda s: [
                *np.mean(pair := outer_contrasts(s, p, some), axis=1), min(pair[0] - pair[1])])


def delays():
    for delay in (512, 1024, 2048, 4096, 8192):
        taps = max(4096, 2 * delay)
        contrast_row(f"{delay} | {taps}", f"design.delay={delay}", f"design.taps={taps}")


def unmeasured():
    contrast_row("Walls 5 cm off", WALLS_OFF)
    contrast_row(f"The same with {UNMEASURED}", WALLS_OFF, UNMEASURED)
    contrast_row(f"The true walls with {UNMEASURED}", UNMEASURED)
    contrast_row("Heads in free field", "room.model=point")
    contrast_row("The thesis's settings, automatic lambda", "design.lambda=auto", conf=THESIS)
    contrast_row("The thesis's settings, RSES6", "design.subarray=rses",
                 "design.subarray_offset=6", conf=THESIS)
    contrast_row("The thesis's settings", conf=THESIS)


def other_room():
    row("Another room", lambda s: judge(s, room=OTHER_ROOM)(
        filters(s, *room_keys(OTHER_ROOM))["a"]).mean_contrast_db)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (figures, bands, delays, unmeasured, other_room)}
    for name in sys.argv[1:] or tables:
        print(f"\n| {name}, dB |", " | ".join(ears.SEATS), "|")
        tables[name]()
