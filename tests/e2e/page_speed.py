"""How the page keeps up with a drag, and what open pages cost the sound. A benchmark.

    /usr/bin/python3 tests/e2e/page_speed.py [lab] [listeners]
"""
import contextlib
import math
import multiprocessing
import random
import statistics
import sys
import threading
import time

from browser import Browser
from daemon import Daemon
from harness import ROOT
from jackd import Jackd
from web_client import WebClient

LEAST_MAPS_PER_SECOND, MOST_GROWTH = 15, 0.2
PERIOD, ROUNDS, MOVES = 128, 10, 40
VIEWS = [("a", 1000), ("b", 1000), ("a", 4000), ("b", 250)]  # so that no two pages share a map


def maps_per_second(link):
    """Counts the different maps that Chromium draws while a finger goes to and fro."""
    with Browser() as browser:
        page = browser.open(link)
        page.wait_for_text("#map-caption", "level of a")
        page.run("""
            const context = CanvasRenderingContext2D.prototype, put = context.putImageData;
            window.drawn = new Set();
            context.putImageData = function (image, ...place) {
                drawn.add(new Int32Array(image.data.buffer).reduce((sum, n) => (sum * 31 + n) | 0));
                put.call(this, image, ...place);
            };""")
        start = time.monotonic()
        for direction in -1, 1:
            x, y = page.centre('.listener[data-zone="a"]')
            # Chromium moves this finger itself, at the screen's rate.
            page.command("Input.synthesizeScrollGesture", x=x, y=y, xDistance=240 * direction,
                         speed=80, gestureSourceType="touch")
        return page.run("return drawn.size") / (time.monotonic() - start)


def first_map(client, programme, band_hz):
    """In a room it is a coarse one, and the daemon goes on refining it."""
    client.send(type="view", programme=programme, band_hz=band_hz)
    client.expect("map")


def maps_sent_per_second(daemon, seconds=3):
    """The same with no browser on the daemon's cores, at 60 moves a second."""
    with WebClient(daemon.link()) as client:
        first_map(client, *VIEWS[0])
        start = time.monotonic()

        def drag():
            while (spent := time.monotonic() - start) < seconds:
                daemon.osc.send("/zone/a/x", -spent / 3)
                time.sleep(1 / 60)

        finger = threading.Thread(target=drag)
        finger.start()
        count = 0
        while finger.is_alive():
            count += client.receive()["type"] == "map"
        return count / (time.monotonic() - start)


def watch(link, view, ready):
    with WebClient(link) as client:
        first_map(client, *view)
        ready.release()
        while client.socket.sock.recv(1 << 16):
            pass


@contextlib.contextmanager
def open_pages(link):
    """Sockets that take all that a page does. Tablets draw with their own processors."""
    ready = multiprocessing.Semaphore(0)
    pages = [multiprocessing.Process(target=watch, args=(link, view, ready), daemon=True)
             for view in VIEWS]
    try:
        for page in pages:
            page.start()
        assert all(ready.acquire(timeout=30) for _ in pages)
        yield
    finally:
        for page in pages:
            page.terminate()
            page.join()


def jumps(daemon, chance):
    """Milliseconds from each move to its sound. It comes while the last one's maps are made."""
    for _ in range(MOVES):
        time.sleep(chance.uniform(0.002, 0.02))
        start = time.perf_counter()
        daemon.osc.send("/zone/a/xy", chance.uniform(-0.8, 0.8), chance.uniform(1, 2))
        daemon.osc.sync()
        yield 1000 * (time.perf_counter() - start)


def steps(daemon, chance):
    """The same for a drag that gets quick designs. Each of those answers the /sync that was sent
    just before its move, and only the settled design one that is sent after it. A move that
    follows a settled design cannot be timed so, and is left out."""
    def move(step):
        angle = 2 * math.pi * step / MOVES
        daemon.osc.send("/zone/a/xy", 0.25 + 0.1 * math.cos(angle), 1.5 + 0.1 * math.sin(angle))

    move(-3)
    move(-2)
    for step in range(-1, MOVES):
        time.sleep(chance.uniform(0.002, 0.02))
        daemon.osc.send("/sync", 0)
        start = time.perf_counter()
        move(step)
        daemon.osc.expect("/synced")
        spent = time.perf_counter() - start
        if step >= 0 and spent > PERIOD / 48000:
            yield 1000 * spent


# How each config's moves are timed, and the least rate of maps. A room's are not held to one.
CASES = {"lab": (jumps, LEAST_MAPS_PER_SECOND), "listeners": (steps, 0)}


def holds(name):
    moves, least_rate = CASES[name]
    chance, alone, watched = random.Random(1), [], []
    with Jackd() as server:
        server.start(period=PERIOD)
        # The shortest fade, since a long one would hide any growth.
        with Daemon(server, ROOT / f"conf/{name}.conf", "web.port=0", "audio.fade_ms=1",
                    "audio.move_fade_ms=0") as daemon:
            daemon.osc.sync()
            rate = maps_per_second(daemon.link())
            sent = maps_sent_per_second(daemon)
            for _ in range(ROUNDS):
                alone += moves(daemon, chance)
                with open_pages(daemon.link()):
                    watched += moves(daemon, chance)
    assert min(len(alone), len(watched)) > 0.9 * ROUNDS * MOVES, "too few moves could be timed"
    growth = statistics.median(watched) / statistics.median(alone) - 1
    print(f"conf/{name}.conf at {PERIOD} frames")
    print(f"maps drawn during a drag: {rate:.1f} a second (at least {least_rate})")
    print(f"maps sent to a bare socket: {sent:.1f} a second")
    for pages, times in ("no page", alone), (f"{len(VIEWS)} pages", watched):
        print(f"move to sound with {pages}: median {statistics.median(times):.2f} ms, "
              f"95th percentile {statistics.quantiles(times, n=20)[-1]:.2f} ms")
    print(f"growth of the median: {growth:.1%} (under {MOST_GROWTH:.0%})")
    return rate >= least_rate and growth < MOST_GROWTH


if __name__ == "__main__":
    sys.exit(not all([holds(name) for name in sys.argv[1:] or CASES]))
