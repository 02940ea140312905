"""Zones that follow /zone/<name>/pose, and what happens when that fails."""
import json
import math
import time

import numpy as np
import pytest

import osc
from daemon import designed, mismatch_db
from trackers import Stream

ROOM = ("room.model=ism", "room.size=(4, 4, 3)", "room.origin=(2, 1, 1)", "room.t60=0.2",
        "room.order=1")


def streaming(client, pose, zone="a"):
    return Stream(lambda number: client.send(f"/zone/{zone}/pose", *map(float, pose(number))))


def wait_for(daemon, state, reason="", zone=0):
    def met(status):
        tracking = status["zones"][zone]["tracking"]
        return tracking["state"] == state and reason in (tracking["reason"] or "")
    return daemon.wait_for_status(met, f"{state} {reason}")["zones"][zone]


def wait_for_poses(daemon, more):
    def count(status):
        return status["zones"][0]["tracking"]["poses"]
    before = count(daemon.status())
    return daemon.wait_for_status(lambda status: count(status) >= before + more)


def test_a_head_at_rest_causes_no_design_and_gets_its_own_filters(jackd, start_daemon, small_conf):
    daemon, noise = start_daemon(small_conf), np.random.default_rng(3)
    with osc.Client(daemon.port) as tracker, streaming(
            tracker, lambda _: noise.normal((0.4, 1.3, 0.1, -70), (1e-3, 1e-3, 1e-3, 0.3))):
        wait_for_poses(daemon, 120)
        daemon.osc.sync()
        before, after = daemon.status(), wait_for_poses(daemon, 200)
        assert after["design"]["count"] == before["design"]["count"]
        assert after["revision"] == before["revision"]
    zone = wait_for(daemon, "lost", "stopped")
    assert zone["position"] == pytest.approx([0.4, 1.3, 0.1], abs=2e-3)
    assert zone["heading"] == pytest.approx(-70, abs=1)
    wanted = designed(small_conf, f"zones.a.position={zone['position']}")
    assert mismatch_db(daemon.impulse_responses(), wanted) < -100
    assert "zone a is lost" in daemon.log()


def test_quick_filters_play_during_a_move_and_the_scenes_own_after_it(jackd, start_daemon,
                                                                      small_conf):
    heads = (*ROOM, "zones.a.shape=head", "zones.b.shape=head", "tolerance.position=0.02",
             "design.fit=exact")
    daemon = start_daemon(small_conf, *heads)

    def mismatch():
        heard, zone = daemon.impulse_responses(), daemon.status()["zones"][0]
        return mismatch_db(heard, designed(small_conf, *heads,
                                           f"zones.a.position={zone['position']}"))

    before = daemon.status()["design"]["count"]
    daemon.osc.change("/zone/a/xy", 0.1, 1.4)
    assert daemon.status()["design"]["count"] == before + 1
    assert mismatch() < -100

    daemon.osc.change("/zone/a/pose", 0.15, 1.4, -90.0)
    assert daemon.status()["design"]["count"] == before + 3  # a quick one, and then its own
    assert mismatch() < -100

    with osc.Client(daemon.port) as tablet, Stream(
            lambda number: tablet.send("/zone/a/xy", 0.2 * math.sin(number / 50), 1.4)):
        daemon.wait_for_status(lambda status: status["design"]["count"] > before + 8)
        daemon.osc.sync()  # which does not wait for the drag to end
    assert mismatch() < -100


@pytest.mark.parametrize("predict", [True, False])
def test_a_walker_is_led_by_the_whole_delay(jackd, start_daemon, small_conf, predict):
    daemon = start_daemon(small_conf, "tracker.latency_ms=100", "audio.move_fade_ms=50")
    daemon.osc.change("/tracker/predict", predict)
    start, speed, leads, stated = time.monotonic(), 0.5, [], []
    with osc.Client(daemon.port) as tracker, streaming(
            tracker, lambda _: (speed * (time.monotonic() - start), 1.5, -90)):
        wait_for_poses(daemon, 60)
        for _ in range(15):
            zone = wait_for_poses(daemon, 2)["zones"][0]
            leads.append(zone["position"][0] / speed - (time.monotonic() - start))
            stated.append(zone["tracking"]["lead_ms"] / 1000)
        end = speed * (time.monotonic() - start)
    assert np.median(stated) > 0.155 if predict else not any(stated)
    assert np.median(leads) == pytest.approx(min(np.median(stated), 0.4), abs=0.05)
    assert wait_for(daemon, "lost", "stopped")["position"][0] == pytest.approx(end, abs=0.04)


@pytest.mark.parametrize("bad, reason", [
    ((math.nan, 1.5, 0.0), "finite"), ((0.3, 1.4, math.inf), "finite"),
    ((-1.9, 2.9, 0.0), "jumped"), ((0.3, 3.2, 0.0), "out of bounds"), ((1e30, 0.0, 0.0), "bounds")])
def test_a_bad_pose_holds_its_own_zone_and_no_other(start_daemon, small_conf, bad, reason):
    daemon = start_daemon(small_conf, *ROOM, "tracker.smooth=false")
    good = osc.message("/zone/a/pose", 0.3, 1.4, -80.0)
    daemon.osc.send_packet(osc.bundle(good, osc.message("/zone/a/pose", *bad),
                                      osc.message("/zone/b/pose", -0.3, 0.6, -90.0),
                                      osc.message("/master/gain", -3.0)))
    status = daemon.status()
    (address, said), = daemon.osc.take_errors()
    assert address == "/zone/a/pose" and reason in said
    a, b = status["zones"]
    assert (a["position"], a["heading"], a["tracking"]["state"]) == ([0.3, 1.4, 0], -80, "lost")
    assert b["position"] == [-0.3, 0.6, 0] and status["master"]["gain_db"] == -3
    assert reason in daemon.log()
    daemon.osc.send("/zone/a/pose", 0.32, 1.4, -80.0)
    assert daemon.status()["zones"][0]["position"] == [0.32, 1.4, 0]


def test_holding(start_daemon, small_conf):
    daemon = start_daemon(small_conf)
    daemon.osc.send("/zone/a/hold", 1.0)
    wait_for(daemon, "held")
    with osc.Client(daemon.port) as tracker, streaming(tracker, lambda _: (0.5, 1.2, -90)):
        assert wait_for_poses(daemon, 5)["zones"][0]["position"] == [0.25, 1.5, 0]
        daemon.osc.send("/zone/a/xy", 0.0, 1.0)
        assert wait_for_poses(daemon, 5)["zones"][0]["position"] == [0, 1, 0]
        daemon.osc.send("/zone/a/hold", False)
        assert wait_for_poses(daemon, 5)["zones"][0]["position"] == [0.5, 1.2, 0]


def test_a_move_by_hand_outlasts_a_stream_that_has_just_stopped(start_daemon, small_conf):
    daemon = start_daemon(small_conf)
    for step in range(10):
        daemon.osc.send("/zone/a/pose", 0.01 * step, 1.5, -90.0)
        time.sleep(0.01)
    daemon.osc.send("/zone/a/xy", 0.5, 1.0)
    assert wait_for(daemon, "lost")["position"] == [0.5, 1, 0]


def test_tracking_spares_the_disk_and_subscribers(start_daemon, small_conf, tmp_path):
    state = tmp_path / "state.json"
    daemon = start_daemon(small_conf, f'state="{state}"')
    daemon.wait_for_status(lambda status: status["storage"]["saved"])
    written = state.stat().st_mtime_ns
    with osc.Client(daemon.port) as tracker, osc.Client(daemon.port) as tablet:
        tablet.send("/subscribe")
        start = time.monotonic()
        with streaming(tracker, lambda number: (0.003 * number, 1.5, -90)):
            for _ in range(25):
                tablet.expect("/zone/a/xy")
            assert time.monotonic() - start > 2.3
        x = wait_for(daemon, "lost")["position"][0]
        while tablet.expect("/zone/a/xy")[0] != pytest.approx(x):
            pass
    assert state.stat().st_mtime_ns == written
    assert daemon.stop() == 0
    assert json.loads(state.read_text())["state"]["zones.a.position"]["value"][0] == x
