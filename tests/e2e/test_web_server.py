"""The page's server, through real loopback sockets: its guards, limits and predictions."""
import contextlib
import http.client
import re
import select
import socket
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
import soundfile
import websocket

from harness import ROOT, SOUNDZONED, sets, soundzone, soundzone_json
from jackd import PATIENCE, wait_until
from web_client import WebClient, level_at

TOKEN = "correct-horse-battery"
ISM = ("room.model=ism", "room.size=(3, 2.5, 2.2)", "room.origin=(1.4, 0.3, 1.2)", "room.t60=0.1",
       "room.order=1")


def get(link, path="/", method="GET", **headers):
    connection = http.client.HTTPConnection(urlsplit(link).netloc, timeout=PATIENCE)
    with contextlib.closing(connection):
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read().decode(), response.headers


def handshake_status(link, **options):
    try:
        with WebClient(link, **options):
            return 101
    except websocket.WebSocketBadStatusException as refusal:
        return refusal.status_code


def threads(daemon, name):
    found = []
    for task in Path(f"/proc/{daemon.process.pid}/task").iterdir():
        with contextlib.suppress(OSError):
            if (task / "comm").read_text().strip() == name:
                found.append(task)
    return found


def test_serves_its_own_files_and_nothing_else(start_daemon, small_conf):
    link = start_daemon(small_conf, "web.port=0").link()
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/", link)
    for file in (ROOT / "control/web/page").iterdir():
        status, text, headers = get(link, "/" + file.name)
        assert (status, text) == (200, file.read_text())
        assert headers["Content-Security-Policy"].startswith("default-src 'self';")
        assert set(re.findall(r"https?://[^\"]+", text)) <= {"http://www.w3.org/2000/svg"}
    assert get(link, "/" + small_conf.name)[0] == get(link, str(small_conf))[0] == 404
    assert get(link, "/ws")[0] == 400
    assert get(link, method="POST")[0] == 405


def test_malformed_requests_are_refused_and_the_daemon_lives(start_daemon, small_conf):
    link = start_daemon(small_conf, "web.port=0").link()
    host, upgrade = "Host: 127.0.0.1\r\n", "Connection: Upgrade\r\nUpgrade: websocket\r\n"
    for request in ["nonsense\r\n", "GET / HTTP/9.9\r\n", "BREW / HTTP/1.1\r\n" + host,
                    "GET / HTTP/1.1\r\n", "GET /\x01 HTTP/1.1\r\n",
                    "OPTIONS * HTTP/1.1\r\n" + host, "CONNECT / HTTP/1.1\r\n" + host,
                    "GET /ws HTTP/1.1\r\n" + host + upgrade.replace("websocket", "other"),
                    "GET / HTTP/1.1\r\nContent-Length: -1\r\n" + host,
                    f"GET /{'a' * 9000} HTTP/1.1\r\n{host}", f"GET /{'a' * 20000} HTTP/1.1\r\n",
                    "GET /ws HTTP/1.1\r\n" + host + upgrade,
                    "GET /ws HTTP/1.1\r\n" + host + upgrade + "Sec-WebSocket-Key: a\r\n"]:
        with socket.create_connection(("127.0.0.1", urlsplit(link).port), PATIENCE) as client:
            with contextlib.suppress(ConnectionError):
                client.sendall(request.encode() + b"\r\n")
                assert client.recv(10)[9:] in (b"", b"4", b"5"), request
        assert get(link)[0] == 200, request


def test_a_wrong_websocket_version_is_told_the_right_one(start_daemon, small_conf):
    link = start_daemon(small_conf, "web.port=0").link()
    for version in "8", "14", "130", "thirteen":
        status, _, headers = get(link, "/ws", Connection="Upgrade", Upgrade="websocket", **{
            "Sec-WebSocket-Key": "c2l4dGVlbiBieXRlcyBvaw==", "Sec-WebSocket-Version": version})
        assert (status, headers["Sec-WebSocket-Version"]) == (426, "13")
    # An offer of HTTP/2, as curl and Java make, is passed over.
    assert get(link, Connection="Upgrade", Upgrade="h2c")[0] == 200
    assert get(link, method="HEAD")[:2] == (200, "")


def frame(first_byte, payload=b""):
    """Masked with zeros."""
    return bytes([first_byte, 0x80 | len(payload)]) + bytes(4) + payload


def test_bad_frames_close_with_their_codes(start_daemon, small_conf):
    link = start_daemon(small_conf, "web.port=0").link()
    not_utf8 = [b"K\xfcche", b"\xc0\xaf", b"\xed\xa0\x80", b"\xf4\x90\x80\x80", b"cut \xe2\x82"]
    for sent, code in [*((frame(0x81, text), 1007) for text in not_utf8),
                       (frame(0x01, b"\xe2\x82") + frame(0x80), 1007),
                       (frame(0x82, b"{}"), 1003), (frame(0xc1, b"{}"), 1002),
                       (frame(0x80, b"{}"), 1002), (frame(0x01, b"{") + frame(0x81, b"}"), 1002),
                       (frame(0x83), 1002), (frame(0x88, b"\x03\xe8"), 1000),
                       (frame(0x01, b" ") + b"\x80\xfe\x40\x00mask", 1009),
                       (frame(0x01, b" " * 125) + frame(0x00, b" " * 125) * 140, 1009)]:
        with WebClient(link) as client:
            client.socket.sock.sendall(sent)
            assert client.expect("closed", "error") == {"type": "closed", "code": code}, sent[:20]


def test_messages_come_whole_and_in_order_however_they_are_sent(start_daemon, small_conf):
    daemon = start_daemon(small_conf, "web.port=0")
    with WebClient(daemon.link()) as client:
        # In pieces, with a ping inside a character.
        for byte in (frame(0x01, b'{"type": "set", "messages": [{"address": "/\xce')
                     + frame(0x89, b"\xff") + frame(0x00, b'\xbb"}]}') + frame(0x80)):
            client.socket.sock.sendall(bytes([byte]))
        assert client.expect("error")["address"] == "/λ"
        client.socket.sock.sendall(b"".join(frame(0x81, b'{"type": "view", "id": %d}' % n)
                                            for n in range(500)))
        assert [client.expect("done")["id"] for _ in range(500)] == list(range(500))
        # A script that does not wait for its answer.
        client.send(type="set", messages=[{"address": "/master/gain", "args": [-7]}])
        client.socket.close()
    daemon.wait_for_status(lambda status: status["master"]["gain_db"] == -7)


def test_stalled_requests_hold_up_nobody_and_are_dropped(start_daemon, small_conf):
    link = start_daemon(small_conf, "web.port=0").link()
    with contextlib.ExitStack() as stack:
        stalled = [stack.enter_context(socket.create_connection(
            ("127.0.0.1", urlsplit(link).port), PATIENCE)) for _ in range(60)]
        for client in stalled[::2]:
            client.sendall(b"GET / HTTP/1.1\r\nHo")
        with WebClient(link) as page:
            assert page.set("/master/mute", True)["type"] == "done"
        assert not select.select(stalled, [], [], 0)[0], "it was served only after they had gone"
        assert all(client.recv(1) == b"" for client in stalled)


def test_token_origin_and_host_are_checked(start_daemon, small_conf):
    link = start_daemon(small_conf, "web.port=0", f"web.token={TOKEN}",
                        'web.hosts=("lab.example.org")').link()
    port = urlsplit(link).port
    assert link == f"http://lab.example.org:{port}/?token={TOKEN}"
    bare = f"http://127.0.0.1:{port}/"
    right = f"{bare}?token={TOKEN}"
    assert handshake_status(right) == handshake_status(right, suppress_origin=True) == 101
    assert handshake_status(f"{bare}?a=1&token={TOKEN.replace('-', '%2D')}&b") == 101
    for query in ["", "?token=", f"?token={TOKEN[:-1]}", f"?token={TOKEN}x"]:
        assert handshake_status(bare + query) == 403
        assert get(bare, "/" + query)[0] == get(bare, "/index.html" + query)[0] == 403
    for origin in ["http://other.example", "null", f"http://127.0.0.1:{port + 1}"]:
        assert handshake_status(right, origin=origin) == 403
    # Only the headers name another site, as they would after its name was pointed at us.
    assert handshake_status(right, host="other.example", origin="http://other.example") == 421
    assert "web.hosts" in get(bare, f"/?token={TOKEN}", Host="other.example")[1]
    assert get(bare, f"/?token={TOKEN}", Host=f"lab.example.org:{port}")[0] == 200


@pytest.mark.parametrize("assignment, reason", [
    ("web.token=secret", "12 to 64 letters"), ("web.bind=tablet", "IPv4 or IPv6 address"),
    ('web.hosts=("lab:80")', "with no port"), ("web.floor_x=(1, -1)", "web.floor_x")])
def test_bad_settings_are_refused(small_conf, assignment, reason):
    assert reason in soundzone("check", small_conf, *sets(assignment), status=2).stderr


@pytest.mark.parametrize("bind", ["127.0.0.2", "::1"])
def test_listens_only_where_it_is_told(start_daemon, small_conf, bind):
    try:
        socket.create_server((bind, 0), family=socket.getaddrinfo(bind, 0)[0][0]).close()
    except OSError:
        pytest.skip(f"this machine lacks {bind}")
    daemon = start_daemon(small_conf, "web.port=0", f'web.bind="{bind}"')
    assert urlsplit(daemon.link()).hostname == bind and get(daemon.link())[0] == 200
    with socket.socket() as other:
        other.bind(("127.0.0.1", urlsplit(daemon.link()).port))


def test_a_port_in_use_is_named(start_daemon, idle_jackd, small_conf):
    port = urlsplit(start_daemon(small_conf, "web.port=0").link()).port
    second = subprocess.run([SOUNDZONED, small_conf, *sets("osc.port=0", f"web.port={port}")],
                            env=idle_jackd.env, capture_output=True, text=True, timeout=PATIENCE)
    assert second.returncode == 1
    assert f"127.0.0.1 port {port}: Address already in use" in second.stderr


def test_changes_go_through_the_table_and_reach_everyone(start_daemon, small_conf):
    daemon = start_daemon(small_conf, "web.port=0")
    daemon.osc.send("/subscribe")
    with WebClient(daemon.link()) as one, WebClient(daemon.link()) as other:
        assert [one.receive()["type"] for _ in range(3)] == ["hello", "plan", "values"]
        assert one.ask(type="set", id=7, messages=[{"address": "/design/xi", "args": [0.25]}]) \
            == {"type": "done", "id": 7}
        assert one.values["/design/xi"] == [0.25]
        other.expect("values", where=lambda _: other.values["/design/xi"] == [0.25])
        while daemon.osc.expect("/design/xi") != [0.25]:
            pass

        refusal = one.ask(type="set", messages=[{"address": "/master/mute", "args": [True]},
                                                {"address": "/design/xi", "args": [7]}])
        assert refusal["address"] == "/design/xi" and "to 1" in refusal["reason"]
        assert not daemon.status()["master"]["mute"]
        for text in ["", "{", "[]", "[" * 5000, '{"type": "set"}', '{"type": "view", '
                     '"programme": "z"}', '{"type": "view", "programme": "a", "band_hz": 1e999}',
                     '{"type": "set", "messages": [3]}', '{"type": "set", "messages": [{}]}']:
            one.socket.send(text)
            assert one.expect("done", "error")["type"] == "error", text
        assert one.set("/master/mute", True)["type"] == "done"


def test_messages_and_pages_are_limited(start_daemon, small_conf):
    daemon = start_daemon(small_conf, "web.port=0")
    with WebClient(daemon.link()) as client:
        client.socket.send('{"type": "view"}'.ljust(16384))
        client.expect("done")
        client.socket.sock.sendall(b"\x81\xfe\x40\x01mask")  # only the header of one byte more
        assert client.expect("closed")["code"] == 1009
    wait_until(lambda: not threads(daemon, "sz-page"))
    with contextlib.ExitStack() as stack:
        pages = [stack.enter_context(WebClient(daemon.link())) for _ in range(12)]
        for page, band in zip(pages, [125, 250, 500, 1000, 2000, 4000] * 2):
            page.whole_map("ab"[pages.index(page) // 6], band)
        with WebClient(daemon.link()) as extra:
            assert extra.receive() == {"type": "closed", "code": 1008}
        assert get(daemon.link())[0] == 200
        assert daemon.stop() == 0
        assert pages[-1].expect("closed")["code"] == 1001


def test_a_stuck_page_holds_up_nobody_and_is_dropped(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, "web.port=0")
    tiny = [(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)]
    with WebClient(daemon.link(), sockopt=tiny) as stuck, WebClient(daemon.link()) as live:
        stuck.whole_map("a", 1000)
        stuck.socket.sock.sendall(b"\x81\x85mas")  # and it stops in the middle of a frame
        live.whole_map("a", 1000)
        moves = 0

        def move_and_look():
            nonlocal moves
            moves += 1
            shown = live.latest["map"]["serial"]
            daemon.osc.change("/zone/a/x", moves % 20 / 100)
            live.expect("map", where=lambda field: field["serial"] > shown)
            return len(threads(daemon, "sz-page")) == 1

        wait_until(move_and_look, "the stuck page to be dropped")
        assert moves > 5


def test_a_mute_does_not_wait_for_what_the_page_has_yet_to_read(jackd, start_daemon, small_conf):
    daemon = start_daemon(small_conf, "web.port=0")
    with WebClient(daemon.link(), sockopt=[(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)]) as page:
        page.whole_map("a", 1000)
        for _ in range(20):  # each answer is as long as a map
            page.send(type="set", messages=[{"address": "/" + "x" * 16000}])
        page.send(type="set", messages=[{"address": "/master/mute", "args": [True]}])
        daemon.wait_for_status(lambda status: status["master"]["mute"])


def test_predicts_at_low_priority_and_only_while_watched(start_daemon, small_conf):
    daemon = start_daemon(small_conf, "web.port=0")
    with WebClient(daemon.link()) as client:
        client.whole_map("a", 1000)
        predictor, = threads(daemon, "sz-predict")
        niceness = [int((task / "stat").read_text().split()[18])
                    for task in (predictor, threads(daemon, "sz-page")[0])]
        assert niceness[0] == min(niceness[1] + 5, 19)
        client.ask(type="view")

        def wakings():
            return re.search(r"\nvoluntary_ctxt_switches:\s+(\d+)",
                             (predictor / "status").read_text())[1]

        def sleeps_through_a_design():
            before, count = wakings(), daemon.status()["design"]["count"]
            client.set("/zone/a/x", count / 1000)
            client.expect("status", where=lambda news: news["status"]["design"]["count"] > count)
            return wakings() == before and "S (sleeping)" in (predictor / "status").read_text()

        wait_until(sleeps_through_a_design)


@pytest.mark.parametrize("config, assignments, bands", [
    ("conf/thesis-setup1.conf", ("design.subarray=rses", "design.subarray_offset=6"), [315, 4000]),
    ("conf/lab.conf", (), None),
    (None, ISM + ("web.floor_x=(-0.5, 0.5)", "web.floor_y=(0.25, 1.75)"), [500])],
    ids=["thesis", "lab", "ism"])
def test_map_and_bars_agree_with_evaluate(start_daemon, small_conf, config, assignments, bands):
    config = ROOT / config if config else small_conf
    daemon = start_daemon(config, "web.port=0", *assignments)
    evaluated = soundzone_json("evaluate", config, *sets(*assignments))["programmes"]
    worst_map = worst_bar = 0
    with WebClient(daemon.link()) as client:
        client.send(type="view", programme="a", band_hz=500)
        contrast = client.expect("contrast")
        for own, other, bars, wanted in zip("ab", "ba", contrast["programmes"], evaluated):
            (x, y), zones = client.values[f"/zone/{other}/xy"], client.latest["plan"]["zones"]
            for hz, bar, band in zip(bars["bands_hz"], bars["contrast_db"], wanted["bands"],
                                     strict=True):
                worst_bar = max(worst_bar, abs(bar - band["contrast_db"]))
                if bands and (hz not in bands or own == "b"):
                    continue
                field = client.latest.get("map")
                if not field or (field["programme"], field["band_hz"],
                                 field["coarseness"]) != (own, hz, 1):
                    field = client.whole_map(own, hz)
                bright = level_at(field, *client.values[f"/zone/{own}/xy"])
                dark = [level_at(field, x + dx, y + dy) for dx, dy in zones[own == "a"]["dark"]]
                dark_db = 10 * np.log10(np.mean(10 ** (np.array(dark) / 10)))
                worst_map = max(worst_map, abs(bright - band["level_db"]),
                                abs(bright - dark_db - band["contrast_db"]))
    print(f"largest departures: map {worst_map:.3f} dB, bars {worst_bar:.3f} dB")
    assert 0 < worst_map < 0.5 and worst_bar < 0.01


def test_a_measured_room_without_positions_has_bars_but_no_map(start_daemon, tmp_path):
    (tmp_path / "responses").mkdir()
    random = np.random.default_rng(6)
    for speaker in range(4):
        soundfile.write(tmp_path / f"responses/{speaker}.wav", random.normal(0, 0.1, (64, 2)),
                        48000, subtype="FLOAT")
    config = tmp_path / "measured.conf"
    config.write_text("""
        array = { count = 4; };
        zones = ( { name = "a"; microphones = (1); }, { name = "b"; microphones = (2); } );
        room = { model = "measured"; responses = "responses"; };
        design = { taps = 256; delay = 64; target = "speaker"; };""")
    with WebClient(start_daemon(config, "web.port=0").link()) as client:
        client.send(type="view", programme="a", band_hz=1000)
        while not {"unavailable", "contrast"} <= client.latest.keys():
            client.expect("unavailable", "contrast")
        assert client.latest["unavailable"]["what"] == "map"
        assert "only at its microphones" in client.latest["unavailable"]["reason"]
        assert client.latest["contrast"]["model"] == "measured"
        assert not any(zone["placed"] for zone in client.latest["plan"]["zones"])
