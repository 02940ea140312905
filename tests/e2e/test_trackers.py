"""Each tracker's protocol through real sockets, and lining up. No real tracker is used."""
import re
import subprocess

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import osc
from harness import DATA, SOUNDZONE, needs_data, sets, soundzone
from jackd import wait_until
from trackers import (GROUP, Motive, Stream, free_port, natnet_body, natnet_frame, opentrack, udp)

BOTH = ("zones.a.tracked=2", "zones.b.tracked=7")


def tracker(**keys):
    return [f"tracker.{key}={value}" for key, value in keys.items()]


def sending(to, make, source="127.0.0.1"):
    """A Stream of make(number), to a port or an address."""
    def step(number):
        with udp(source) as sender:
            sender.sendto(make(number), ("127.0.0.1", to) if isinstance(to, int) else to)
    return Stream(step)


def wait_for_pose(daemon, zone, position, heading):
    def there(status):
        found = status["zones"][zone]
        return found["tracking"]["state"] == "tracked" and np.allclose(
            [*found["position"], found["heading"] / 100], [*position, heading / 100], atol=2e-4)
    return daemon.wait_for_status(there, f"zone {zone} at {position}, facing {heading}")


def wait_for_problem(daemon, text):
    return daemon.wait_for_status(lambda status: text in (status["tracker"]["problem"] or ""), text)


@needs_data
def test_recorded_natnet_packets(start_daemon, small_conf):
    """The occluded packet's body has lost a marker, but its flags say that it is still tracked."""
    whole, occluded, info, models = (
        (DATA / "natnet" / f"{name}_v3.bin").read_bytes() for name in
        ("mocapframe_packet", "mocapframe_packet_occluded", "serverinfo_packet", "modeldef_packet"))
    port = free_port()
    with udp() as server:
        daemon = start_daemon(small_conf, *BOTH, *tracker(
            protocol="natnet", port=port, up="y", server="127.0.0.1",
            command_port=server.getsockname()[1]))
        server.settimeout(osc.PATIENCE)
        connect, client = server.recvfrom(2048)
        recorded = (DATA / "natnet" / "connect_packet_v3.bin").read_bytes()
        assert (connect[:4], len(connect)) == (recorded[:4], len(recorded))
        server.sendto(info, client)
        server.sendto(models, client)
        daemon.wait_for_status(lambda status: status["tracker"]["packets"] == 2)
    yaw = Rotation.from_quat([-0.0546, 0.5099, 0.0437, -0.8574]).as_euler("YXZ", degrees=True)[0]
    with sending(port, lambda _: whole):
        status = daemon.wait_for_status(lambda status: status["zones"][0]["tracking"]["poses"])
    assert status["zones"][0]["position"] == pytest.approx([0.1744, 0.7343, 1.4471], abs=1e-4)
    assert status["zones"][0]["heading"] == pytest.approx(yaw, abs=1)
    assert status["zones"][1]["tracking"]["state"] == "waiting"

    with sending(port, lambda _: occluded):
        wait_for_pose(daemon, 1, (-0.15413, -0.47066, 0.28295), 0.017)
    flags = 197
    unseen = occluded[:165] + bytes(4) + occluded[169:flags] + b"\0" + occluded[flags + 1:]
    with sending(port, lambda _: unseen):
        status = daemon.wait_for_status(
            lambda status: "does not see" in (status["zones"][1]["tracking"]["reason"] or ""))
    assert status["zones"][1]["position"][0] == pytest.approx(-0.15413)
    assert not status["tracker"]["refused"]


@pytest.mark.parametrize("version, multicast", [((3, 1), True), ((4, 0), False), ((4, 1), True),
                                                ((4, 3), False)])
def test_natnet_server(start_daemon, small_conf, version, multicast):
    port = free_port()
    bodies = [natnet_body(5, (9, 9, 9)), natnet_body(7, (-0.4, 0.1, -0.6), -100),
              natnet_body(2, (0.3, 0.2, -1.4), 30)]
    with Motive(version, bodies, port if multicast else None, host="127.0.0.2") as motive:
        daemon = start_daemon(small_conf, *BOTH, *tracker(
            protocol="natnet", port=port, up="y", server="127.0.0.2", command_port=motive.port))
        wait_for_pose(daemon, 0, (0.3, 1.4, 0.2), 30)
        assert wait_for_pose(daemon, 1, (-0.4, 0.6, 0.1), -100)["tracker"]["other_ids"] == "5"
        if version == (4, 3):
            wait_until(lambda: motive.heard[10], "a keep-alive")
            motive.client = None  # it restarts
            motive.bodies = [natnet_body(2, (0.5, 0.2, -1.4), 30)]
            wait_for_pose(daemon, 0, (0.5, 1.4, 0.2), 30)


def test_natnet_with_no_server_z_up_and_other_axes(start_daemon, small_conf):
    port = free_port()
    daemon = start_daemon(small_conf, *BOTH, *tracker(
        protocol="natnet", port=port, version='"4.1"', rotation=90, origin="(1, 0.5, -1.2)",
        forward=-20))
    body = [natnet_body(2, (1, 0.75, 1.3), 45, up="z")]
    with sending((GROUP, port), lambda number: natnet_frame(number, body, (3, 0))):
        status = wait_for_problem(daemon, "not of NatNet 4.1")
    assert status["zones"][0]["position"] == [0.25, 1.5, 0]
    # Every tenth frame is an old one, from elsewhere.
    old = [natnet_body(2, (1.05, 0.75, 1.3), 45, up="z")]
    with sending((GROUP, port), lambda n: natnet_frame(*((n, body) if n % 10 else (n - 3, old)),
                                                       (4, 1))):
        daemon.wait_for_status(lambda status: status["zones"][0]["tracking"]["out_of_order"] > 2)
        wait_for_pose(daemon, 0, (0.25, 1.5, 0.1), 115)


def test_natnet_that_is_too_old_is_named(start_daemon, small_conf):
    with Motive((2, 10), []) as motive:
        wait_for_problem(start_daemon(small_conf, *BOTH, *tracker(
            protocol="natnet", port=free_port(), server="127.0.0.1", command_port=motive.port)),
            "speaks NatNet 2.10")


def test_opentrack_has_a_port_for_each_head_and_obeys_the_allow_list(start_daemon, small_conf):
    port = free_port()
    daemon = start_daemon(small_conf, "zones.a.tracked=10", "zones.b.tracked=9", *tracker(
        protocol="opentrack", port=port, up="y", allow='("127.0.0.3")'))
    assert f"poses on 127.0.0.1:{port}" in daemon.log()
    with sending(port, lambda _: opentrack(0, 0, -50, 0), source="127.0.0.2"):
        status = wait_for_problem(daemon, "tracker.allow")
    assert status["zones"][1]["tracking"]["state"] == "waiting"
    with sending(port, lambda _: opentrack(-30, 5, -60, 20), source="127.0.0.3"), \
            sending(port + 1, lambda _: opentrack(10, 0, -140, -45)):
        wait_for_pose(daemon, 1, (-0.3, 0.6, 0.05), -20)
        wait_for_pose(daemon, 0, (0.1, 1.4, 0), 45)


@pytest.mark.parametrize("keys, who, message, position, heading", [
    ({}, 2, ("/tracker/2", 0.1, 1.4, 0.2, 10.0), (0.1, 1.4, 0.2), 10),
    (dict(address='"/qtm/6d/<id>/now"', scale=0.001, arguments='("y", "_", "x", "-heading")'),
     '"Ann"', ("/qtm/6d/Ann/now", 1400, "text", 100, 30.0, 99), (0.1, 1.4, 0), -30),
    (dict(address='"/head"', up="y", arguments='("qw","qx","qy","qz","id","x","y","z","tracked")'),
     2, ("/head", 0.5, 0.0, 0.5, 0.0, 2.0, 0.1, 0.2, -1.4, True), (0.1, 1.4, 0.2), 90),
    (dict(address='"/xz"', up="y", arguments='("x", "z")'),
     1, ("/xz", 0.1, -1.4), (0.1, 1.4, 0), -90),
])
def test_osc_in_any_form(start_daemon, small_conf, keys, who, message, position, heading):
    port = free_port()
    daemon = start_daemon(small_conf, f"zones.a.tracked={who}",
                          *tracker(protocol="osc", port=port, **keys))
    packet = osc.bundle(osc.message("/battery", 0.9), osc.message(message[0], 1.0),
                        osc.message(*message))
    with sending(port, lambda _: packet):
        status = wait_for_pose(daemon, 0, position, heading)
    assert "has 1 arguments" in status["tracker"]["problem"]


@pytest.mark.parametrize("assignments, cause", [
    (tracker(protocol="opentrack"), "no zone follows it"),
    ([*BOTH, *tracker(protocol="natnet")], "a server to ask, or the version"),
    ([*BOTH, *tracker(protocol="natnet", version='"2.9"')], "tracker.version"),
    ([*BOTH, *tracker(protocol="natnet", server="192.0.2.1")], "set tracker.bind"),
    ([*BOTH, *tracker(multicast="127.0.0.1")], "multicast address"),
    ([*BOTH, "zones.b.tracked=2", *tracker(protocol="osc")], "has the id 2 too"),
    ([*BOTH, *tracker(protocol="osc", address='"/head"')], "tell listeners apart"),
    ([*BOTH, *tracker(protocol="osc", up="y", arguments='("x", "y")')], '"z", since y is up'),
    ([*BOTH, *tracker(protocol="osc", arguments='("x", "y", "qw")')], "all of qx"),
])
def test_a_tracker_that_could_never_work_is_refused(small_conf, assignments, cause):
    assert cause in soundzone("check", small_conf, *sets(*assignments), status=2).stderr


def line_up(conf, places, *speakers):
    """Holds a marker at each place when it is asked to, and returns (status, stdout, stderr)."""
    port, marker, noise = free_port(), [None], np.random.default_rng(1)
    command = [SOUNDZONE, "line-up", conf, *speakers, "--hold", "0.3", *sets(
        *BOTH, *tracker(protocol="natnet", port=port, version='"3.0"', up="y", rotation=12))]

    def frame(number):
        return natnet_frame(number, [] if marker[0] is None else
                            [natnet_body(2, marker[0] + noise.normal(0, 1e-3, 3))])

    with sending(port, frame), subprocess.Popen(command, text=True, stdout=subprocess.PIPE,
                                                stderr=subprocess.PIPE) as process:
        for speaker, place in zip(speakers, places):
            assert f"loudspeaker {speaker}," in process.stderr.readline()
            marker[0] = place
        said = process.stderr.read()
        return process.wait(), process.stdout.read(), said


def test_line_up_prints_lines_that_place_a_listener(start_daemon, small_conf):
    def as_tracked(point):
        x, y, z = Rotation.from_euler("z", -140, degrees=True).apply(np.subtract(point, (2, 1, -1)))
        return np.array([x, z, -y])

    ends = [as_tracked((-0.35, 0, 0)), as_tracked((0.35, 0, 0))]
    status, lines, _ = line_up(small_conf, ends, "1", "8")
    assert status == 0
    assert float(re.search(r"rotation = (.*);", lines)[1]) == pytest.approx(140, abs=0.3)

    status, nothing, said = line_up(small_conf, ends, "1", "5")
    assert (status, nothing) == (2, "") and "miss the loudspeakers" in said

    port = free_port()
    with small_conf.open("a") as conf:
        conf.write(f'tracker = {{ protocol = "osc"; port = {port}; {lines} }};')
    daemon = start_daemon(small_conf, *BOTH)
    with sending(port, lambda _: osc.message("/tracker/2", *as_tracked((0.4, 1.2, 0.1)), 0.0)):
        status = daemon.wait_for_status(lambda status: status["zones"][0]["tracking"]["poses"])
    assert status["zones"][0]["position"] == pytest.approx([0.4, 1.2, 0.1], abs=0.01)


def test_line_up_says_why_it_gives_up(small_conf):
    keys = sets(*BOTH, *tracker(protocol="osc", port=free_port()))
    assert "nothing arrived" in soundzone(
        "line-up", small_conf, 1, 8, "--timeout", 0.1, *keys, status=1).stderr
    assert "too little" in soundzone("line-up", small_conf, 1, 2, *keys, status=2).stderr
