"""Tracked listeners on the page."""
import osc
from browser import Browser
from trackers import Stream, free_port


def test_the_page_shows_who_is_tracked_and_holds_them(start_daemon, jackd, small_conf):
    daemon = start_daemon(small_conf, "web.port=0", "zones.b.tracked=4", "tracker.protocol=osc",
                          f"tracker.port={free_port()}")
    a, b = (f'#tracking [data-zone="{zone}"]' for zone in "ab")
    x = [0.4]
    with Browser() as browser, osc.Client(daemon.port) as tracker:
        page = browser.open(daemon.link())
        page.wait_for_text(b, "Waiting for id 4")
        assert not page.read(a)
        with Stream(lambda _: tracker.send("/zone/a/pose", x[0], 1.3, -90.0)):
            page.wait_for_text(a, "Tracked")
            page.wait_for_listener("a", 0.4, 1.3)
            page.tap(f"{a} .hold")
            page.wait_for_text(a, "Held")
            x[0] = 0.45
            poses = daemon.status()["zones"][0]["tracking"]["poses"]
            zone = daemon.wait_for_status(
                lambda status: status["zones"][0]["tracking"]["poses"] > poses + 9)["zones"][0]
            assert zone["position"][0] == 0.4
            page.tap(f"{a} .hold")
            page.wait_for_listener("a", 0.45, 1.3)
        page.wait_for_text(a, "Lost")
        page.wait_for_text("#warnings li", "poses have stopped")
        assert browser.close_pages() == []
