"""/get, address patterns, and the link as a QR code."""
import os
import pty
import re
import subprocess

import numpy as np

import osc
from harness import SOUNDZONED, sets, soundzone


def get(daemon, address):
    daemon.osc.heard.clear()
    daemon.osc.send("/get", address)
    daemon.status()
    return dict(daemon.osc.heard)


def test_get_returns_any_value_but_a_secret(start_daemon, small_conf):
    daemon = start_daemon(small_conf, "web.port=0", "web.token=secret-secret")
    daemon.osc.send("/zone/b/design/lambda", 0.25)
    for address, value in {"/zone/b/design/lambda": [0.25], "/zone/a/xy": [0.25, 1.5],
                           "/programme/a/gain": [0], "/speaker/8/on": [1], "/room/size": [],
                           "/audio/fade_ms": [20], "/web/bind": ["127.0.0.1"],
                           "/status/state": ["waiting"],
                           "/status/zones/b/position": [-0.25, 0.5, 0]}.items():
        assert get(daemon, address) == {address: value}
    assert get(daemon, "/zone/*/y") == {"/zone/a/y": [1.5], "/zone/b/y": [0.5]}
    for address in ("/web/token", "/zone/c/x", "/status/none", "/zone/{a"):
        assert list(get(daemon, address)) == ["/error"]
    assert "secret" not in str(web := get(daemon, "/web/*")) and "/web/port" in web
    assert soundzone("send", "--port", daemon.port, "/get", "/zone/a/y").stdout == "/zone/a/y 1.5\n"
    designs = [each["design"] for each in daemon.status()["programmes"]]
    assert [(each["lambda"], each["xi"]) for each in designs] == [(0.01, 0.9), (0.25, 0.9)]


def test_a_pattern_changes_all_that_it_matches_or_nothing(start_daemon, small_conf):
    daemon = start_daemon(small_conf, 'programmes=({name = "film"; zones = ("a");})')
    daemon.osc.send("/zone/*/mute", 1)  # b is quiet, and has none
    daemon.osc.send("/speaker/[2-4]/{on,none}", 0)
    assert daemon.status()["programmes"][0]["mute"] and not daemon.osc.take_errors()
    assert get(daemon, "/array/off") == {"/array/off": [2, 3, 4]}
    daemon.osc.send("/zone/?/x*", 0.1)
    daemon.osc.send_packet(osc.bundle(*65 * [osc.message("/zone/?/x", 0.1)]))
    assert daemon.status()["zones"][0]["position"][0] == 0.25
    first, second = daemon.osc.take_errors()
    assert "it matches /zone/a/xy" in first[1] and "at most 64" in second[1]


def test_a_terminal_gets_the_link_as_a_qr_code(idle_jackd, start_daemon, small_conf, tmp_path):
    web = "web.port=0", "web.token=secret-secret"
    assert "█" not in start_daemon(small_conf, *web).log()
    ours, theirs = pty.openpty()
    idle_jackd.spawn([SOUNDZONED, small_conf, *sets("osc.port=0", *web)], stderr=theirs)
    os.close(theirs)
    with open(ours, encoding="utf-8") as terminal:
        shown = ""
        while "listens" not in shown:
            shown += terminal.readline()
    rows = re.findall(r"m([ ▀▄█]+)\x1b", shown)
    dark = np.array([[c in half for c in row] for row in rows for half in ("▀█", "▄█")])
    assert len(dark) == dark.shape[1] + 1
    picture = np.kron(~dark, np.full((4, 4), 255)).astype("uint8")
    (tmp_path / "code.pgm").write_bytes(b"P5 %d %d 255\n" % picture.shape[::-1] + picture.tobytes())
    read = subprocess.run(["zbarimg", "-q", "--raw", "--nodbus", tmp_path / "code.pgm"],
                          capture_output=True, text=True, check=True).stdout
    assert read.strip() == re.search(r"page: (\S+)", shown)[1]
