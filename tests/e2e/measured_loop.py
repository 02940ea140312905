#!/usr/bin/python3
"""The whole loop through a JACK server: measure the virtual room, design from the file, play, and
verify. As a script, it runs both of the thesis's setups at full size and prints the figures."""
import tempfile
from pathlib import Path

from daemon import Daemon
from harness import ROOT, sets, soundzone_json
from jackd import Jackd
from virtual_room import CONNECT, Room

THESIS_ROOM = ("room.model=ism", "room.size=(8.088,7.346,2.865)", "room.origin=(4.044,1.0,1.485)",
               "room.t60=0.18")
SWEEPS = ("--seconds", 0.3, "--length", 0.2, "--repeats", 2, "--level", -20)


def mean_contrast(report):
    return [programme["mean"]["contrast_db"] for programme in report["programmes"]]


def check_loop(server, folder, setup, rate, taps):
    """Returns a line of figures for each programme."""
    def reached(*assignments):
        with Daemon(server, conf, CONNECT, *design, *assignments) as daemon:
            return room.verify(conf, *sets(*design, *assignments), *SWEEPS, daemon=daemon)

    conf, sofa = ROOT / "conf" / f"thesis-setup{setup}.conf", folder / f"setup{setup}.sofa"
    design = ("design.xi=0.1", "design.lambda=0.001", f"design.taps={taps}",
              f"design.delay={taps // 2}", f"audio.sample_rate={rate}")
    server.start(rate=rate, period=taps // 4)
    with Room(server, conf, *sets(*THESIS_ROOM), "--noise", -100) as room:
        report = room.measure(conf, sofa, *SWEEPS)
        from_file = ("room.model=measured", f"room.responses={sofa}")
        designs = [reached(*from_file), reached(*from_file, "room.normalise=false"),
                   reached(*THESIS_ROOM), reached()]

    lines = []
    for zone, measured, unscaled, true, free_field in zip("ab", *map(mean_contrast, designs)):
        lines.append(f"setup {setup}, programme {zone}: measured {measured:.1f} dB, not normalised "
                     f"{unscaled:.1f}, true {true:.1f}, free field {free_field:.1f}; "
                     f"SNR {report['snr_db']:.0f} dB")
        assert abs(measured - true) < 2, lines
        assert abs(unscaled - true) < 0.3, lines
        assert measured - free_field >= 10, lines

    predicted = soundzone_json("evaluate", conf, *sets(*design, *THESIS_ROOM))
    for heard, expected in zip(designs[2]["programmes"], predicted["programmes"], strict=True):
        for band, wanted in zip(heard["bands"], expected["bands"], strict=True):
            for name in ("centre_hz", "contrast_db", "level_db"):
                assert abs(band[name] - wanted[name]) < 0.5, (band, wanted)
    return lines


if __name__ == "__main__":
    with Jackd() as jackd, tempfile.TemporaryDirectory() as scratch:
        figures = [check_loop(jackd, Path(scratch), number, 48000, 8192) for number in (1, 2)]
    print(*sum(figures, []), sep="\n")
