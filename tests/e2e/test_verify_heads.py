"""`room` and `verify` with a microphone in each ear."""
import numpy as np
import pytest

from daemon import Daemon
from harness import sets, soundzone_json
from virtual_room import CONNECT, Room, finish, start_tool

QUICK = ("--seconds", 0.3, "--length", 0.05)
HEADS = ("zones.a.shape=head", "zones.b.shape=head", "audio.sample_rate=16000",
         "design.band=200,3000")
AREA = "room.microphone_positions=(%s)" % ",".join(
    f"({x + dx:.2f},{y + dy:.2f})" for x, y in ((0.25, 1.5), (-0.25, 0.5))
    for dx in (-0.1, 0, 0.1) for dy in (-0.1, 0, 0.1))


def contrasts(report):
    return [band["contrast_db"] for each in report["programmes"] for band in each["bands"]]


@pytest.mark.parametrize("measured", [False, True])
def test_verify_hears_what_evaluate_predicts(idle_jackd, small_conf, tmp_path, measured):
    server = idle_jackd.start(rate=16000, period=512)
    keys = HEADS
    if measured:
        area = tmp_path / "area.sofa"
        with Room(server, small_conf, *sets(*HEADS, AREA)) as room:
            room.measure(small_conf, area, *QUICK, *sets(*HEADS, AREA))
            assert "a microphone in each ear" in room.verify(small_conf, *sets(*HEADS, AREA),
                                                             status=2)
        keys += ("room.model=measured", f"room.responses={area}")
    with Room(server, small_conf, *sets(*keys)) as room:
        assert server.list_ports().count("room:microphone_") == 4
        with Daemon(server, small_conf, CONNECT, *keys) as daemon:
            daemon.osc.sync()
            heard = room.verify(small_conf, *QUICK, *sets(*keys), daemon=daemon)
    predicted = soundzone_json("evaluate", small_conf, *sets(*keys))
    print(np.round(np.subtract(contrasts(heard), contrasts(predicted)), 2))
    assert contrasts(heard) == pytest.approx(contrasts(predicted), abs=1)


def test_a_room_that_cannot_hold_a_head_says_so(jackd, small_conf):
    keys = ("room.model=modal", "room.size=4,5,3", "room.origin=2,1,1", "room.t60=0.3")
    tool = start_tool(jackd, "room", small_conf, *sets(*HEADS, *keys))
    assert "cannot hold a head" in finish(tool, 2)
