"""What is drawn on the floor: labels on a phone, and a measured room's microphones."""
import itertools

import numpy as np
import pytest
import soundfile

from daemon import designed, mismatch_db
from harness import ROOT
from jackd import wait_until
from web_client import WebClient

SPEAKERS = np.array([[0.1 * n - 0.35, 0, 0] for n in range(8)])
MICROPHONES = np.array([[x + 0.1 * i, y + 0.1 * j, 0] for x, y in [(0.1, 1.3), (-0.6, 0.5)]
                        for j in range(4) for i in range(4)]).round(3)


def measured_conf(folder, spoilt=()):
    """Free field, with two patches of microphones. The `spoilt` ones hear something else."""
    (folder / "responses").mkdir(parents=True)
    for n, speaker in enumerate(SPEAKERS):
        way = np.linalg.norm(MICROPHONES - speaker, axis=1)
        way[list(spoilt)] *= 1 + 0.03 * n
        taps = np.sinc(np.arange(320)[:, None] - way / 343 * 48000) / (4 * np.pi * way)
        soundfile.write(folder / f"responses/{n}.wav", taps, 48000, subtype="FLOAT")
    places = ", ".join(f"({x}, {y})" for x, y, _ in MICROPHONES)
    (folder / "measured.conf").write_text(f"""
        array = {{ line = {{ count = 8; spacing = 0.1; }}; }};
        zones = ( {{ name = "a"; position = (0.22, 1.43); dark_grid = 2; }},
                  {{ name = "b"; position = (-0.42, 0.63); dark_grid = 2; }} );
        room = {{ model = "measured"; responses = "responses"; normalise = false; latency = 0;
                 microphone_positions = ({places}); }};
        design = {{ taps = 512; delay = 128; }};""")
    return folder / "measured.conf"


@pytest.mark.parametrize("settings", [[], ["tolerance.position=0.04"],
                                      ["room.between=interpolate"]])
def test_the_microphones_in_use_are_all_that_the_filters_depend_on(start_daemon, tmp_path,
                                                                   settings):
    config = measured_conf(tmp_path / "whole")
    with WebClient(start_daemon(config, "web.port=0", *settings).link()) as client:
        client.send(type="view", programme="a", band_hz=1000)
        a, b = client.expect("design")["zones"]
    used = a["bright"] + b["dark"]
    unused = set(range(len(MICROPHONES))) - set(used)
    wanted = {"a": designed(config, *settings)["a"]}

    def change_db(name, spoilt):
        got = designed(measured_conf(tmp_path / name, spoilt), *settings)
        return mismatch_db({"a": got["a"]}, wanted)

    assert change_db("unused", unused) < -200
    assert change_db("first", used[:1]) > -100 and change_db("last", used[-1:]) > -100


def test_the_page_rings_the_microphones_in_use(jackd, start_daemon, browser, tmp_path):
    def ringed(zone):
        dots = page.run("""
            const places = (selector) => [...document.querySelectorAll(selector)]
                .map((each) => `${each.getAttribute("cx")} ${each.getAttribute("cy")}`);
            const all = places("#microphones circle");
            return places(arguments[0]).map((place) => all.indexOf(place));""",
                        f'#in-use [data-zone="{zone}"] circle')
        return MICROPHONES[dots, :2].tolist()

    page = browser.open(start_daemon(measured_conf(tmp_path), "web.port=0").link())
    wait_until(lambda: ringed("a") == [[0.2, 1.4]] and len(ringed("b")) == 4)
    page.wait_for_text("#contrast-model", "measured room")
    page.drag({"a": (0.3, 0.06)})
    wait_until(lambda: ringed("a") == [[0.4, 1.5]] and page.read(".listener.approximate"))
    page.tap("#programmes [value=b]")
    wait_until(lambda: ringed("b") == [[-0.4, 0.6]] and len(ringed("a")) == 4)


def overlaps(page):
    """The labels that cover another, a listener, the dot of a handle or the loudspeakers."""
    tags, labels, controls = page.run("""
        const boxes = (selector) => [...document.querySelectorAll(selector)]
            .filter((each) => each.getClientRects().length).map((each) => {
                const {x, y, width, height} = each.getBoundingClientRect();
                const size = each.matches(".turn") ? [18, 18] : [width, height];
                return [each.ariaLabel || each.textContent, x + width / 2, y + height / 2, ...size];
            });
        return [".tag", "#plan text, #warnings li", ".listener, .turn, #speakers"].map(boxes);""")
    pairs = [*itertools.combinations(tags + labels, 2), *itertools.product(tags, controls)]
    return [(a[0], b[0]) for a, b in pairs if all(
        abs(a[axis] - b[axis]) < (a[axis + 2] + b[axis + 2]) / 2 - 1 for axis in (1, 2))]


def test_labels_do_not_overlap_on_a_phone(jackd, start_daemon, browser):
    daemon = start_daemon(ROOT / "conf" / "four-seats.conf", "web.port=0", "design.taps=256",
                          "design.delay=64", 'audio.connect="system:playback_"',
                          *(f"zones.{name}.shape=head" for name in "abcd"))
    page = browser.open(daemon.link(), (360, 640))
    page.wait_for_text("#map-caption", "level of film")
    for places in [[], [("a", 0, 1.5, -90), ("b", 0, 0.7, -90)],
                   [("a", -0.5, 1.0, 90), ("b", 0.2, 0.5, 180), ("c", 0.5, 1.4, 0)]]:
        for name, x, y, heading in places:
            daemon.osc.change(f"/zone/{name}/heading", heading)
            daemon.osc.change(f"/zone/{name}/xy", x, y)
            page.wait_for_listener(name, x, y)
        assert overlaps(page) == []
    assert page.run("""
        const top = (id) => document.getElementById(id).getBoundingClientRect().top;
        return top("field") < top("contrast") && top("contrast") < top("outputs");""")


def test_a_warning_leaves_the_axes_clear(jackd, start_daemon, small_conf, browser):
    page = browser.open(start_daemon(small_conf, "web.port=0").link(), (768, 1024))
    page.wait_for_text("#warnings", "No output")
    page.wait_for_text("#map-caption", "level of a")
    assert overlaps(page) == []
