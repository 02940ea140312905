"""The page in headless Chromium, against the real daemon and a real jackd."""
import functools
import http.server
import threading
from urllib.parse import urlsplit

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys

from daemon import designed, mismatch_db
from harness import ROOT, soundzone, soundzone_json
from jackd import wait_until
from web_client import socket_address

TOKEN = "correct-horse-battery"


@pytest.fixture
def daemon(jackd, start_daemon, small_conf, tmp_path):
    return start_daemon(small_conf, "web.port=0", f'state="{tmp_path}/state"')


def wait_for_positions(daemon, *wanted):
    status = daemon.wait_for_status(lambda now: np.allclose(
        [zone["position"][:2] for zone in now["zones"]], wanted, atol=0.003), "the drag")
    return [zone["position"][:2] for zone in status["zones"]]


def map_colour(page):
    """The brightness of the drawn map under each listener."""
    return page.run("""
        const canvas = document.getElementById("map"), map = canvas.getBoundingClientRect();
        return [...document.querySelectorAll(".listener")].map((listener) => {
            const box = listener.getBoundingClientRect();
            const x = (box.x + box.width / 2 - map.x) / map.width * canvas.width;
            const y = (box.y + box.height / 2 - map.y) / map.height * canvas.height;
            const copy = new OffscreenCanvas(1, 1).getContext("2d");
            copy.drawImage(canvas, -Math.floor(x), -Math.floor(y));
            return copy.getImageData(0, 0, 1, 1).data.slice(0, 3).reduce((a, b) => a + b);
        });""")


def test_a_two_finger_drag_changes_what_leaves_the_ports(daemon, browser, small_conf):
    page = browser.open(daemon.link())
    page.wait_for_listener("a", 0.25, 1.5)
    before = daemon.impulse_responses()
    fingers = page.drag({"a": (-0.75, -0.25), "b": (0.75, 0.25)}, release=False)
    a, b = wait_for_positions(daemon, (-0.5, 1.25), (0.5, 0.75))
    after = daemon.impulse_responses()
    assert mismatch_db(after, before) > -3
    assert mismatch_db(after, designed(small_conf, f"zones.a.position={a}",
                                       f"zones.b.position={b}")) < -80

    # A third finger mutes while the other two are still down.
    page.touch("Start", *fingers, page.centre("#master-mute"))
    page.wait_for_text("#master-mute", "All muted")
    page.touch("End")
    assert not any(heard.any() for heard in daemon.impulse_responses().values())
    page.tap("#master-mute")
    daemon.wait_for_status(lambda status: not status["master"]["mute"])


def test_osc_and_a_second_page_stay_in_step(daemon, browser):
    first, second = browser.open(daemon.link()), browser.open(daemon.link(), (768, 1024))
    daemon.osc.change("/zone/b/xy", -0.4, 0.8)
    daemon.osc.change("/design/rses", 1)
    for page in first, second:
        page.wait_for_listener("b", -0.4, 0.8)
        wait_until(lambda: page.find("input[value=rses]").is_selected())
    first.drag({"a": (0.2, -0.1)})
    wait_for_positions(daemon, (0.45, 1.4), (-0.4, 0.8))
    second.wait_for_listener("a", 0.45, 1.4)

    daemon.osc.change("/zone/a/xy", 0.0, 1.5)
    daemon.osc.change("/zone/b/xy", -0.15, 0.5)
    count = daemon.status()["zones"][0]["speakers_on"]
    assert 0 < count < 8
    wait_until(lambda: len(second.read('[data-programme="a"] .speaker.on')) == count)
    assert second.read(".shadow")


def test_shows_the_predictions_and_the_meters(daemon, browser, small_conf, jackd):
    page = browser.open(daemon.link())
    page.wait_for_text("#contrast-model", "free field")
    for programme in soundzone_json("evaluate", small_conf)["programmes"]:
        text, = page.read(f'.bars[data-zone="{programme["name"]}"] svg', "ariaLabel")
        shown = [float(band.split()[2].replace("−", "-")) for band in text.split("; ")]
        assert np.allclose(shown, [band["contrast_db"] for band in programme["bands"]], atol=0.06)

    daemon.osc.change("/design/xi", 0.1)
    daemon.osc.change("/design/lambda", 1e-4)
    for zone, sign in ("a", 1), ("b", -1):
        page.tap(f"#programmes [value={zone}]")
        page.wait_for_text("#map-caption", f"level of {zone} at 1 kHz")
        wait_until(lambda: sign * np.subtract(*map_colour(page)) > 100, "a bright and a dark zone")

    inputs, outputs = daemon.ports()
    daemon.osc.change("/master/gain", 24)
    noise = np.random.default_rng(6).normal(0, 0.2, 4096)
    wait_until(lambda: jackd.record({inputs["b"]: noise}, outputs).any()
               and page.read("#limiter") != ["idle"], "the limiter to show")
    assert page.read("#output-peak") != ["silent"]
    assert [float(db) > -100 for db in page.read(".meter", "ariaValueNow")] == [False, True]
    daemon.osc.change("/zone/a/xy", -0.25, 0.5)
    page.wait_for_text("#warnings", "Zone a: ")
    jackd.stop()
    page.wait_for_text("#jack", "no server")


@pytest.mark.parametrize("connect", ["", "system:playback_"])
def test_is_not_green_while_the_daemon_warns(jackd, start_daemon, small_conf, browser, connect):
    daemon = start_daemon(small_conf, "web.port=0", f'audio.connect="{connect}"')
    page = browser.open(daemon.link())

    def shows_the_warnings():
        warnings = daemon.status()["warnings"]
        state = ("No output" if not connect else
                 f"On, {len(warnings)} warning" if warnings else "Playing")
        return (page.read("#warnings li") == [text[0].upper() + text[1:] for text in warnings]
                and page.read("#state")[0].startswith(state)
                and bool(page.read("#state.good")) == (state == "Playing"))

    wait_until(shows_the_warnings)


def test_recovers_from_a_restart_and_refuses_a_stale_token(jackd, start_daemon, small_conf,
                                                           browser):
    daemon = start_daemon(small_conf, "web.port=0", f"web.token={TOKEN}")
    link = daemon.link()
    port = f"web.port={urlsplit(link).port}"
    page = browser.open(link[:-1], ready=False)
    assert "token is missing or wrong" in page.read("body")[0]

    page.load(link)
    assert daemon.stop() == 0
    page.wait_for_text("#lost", "No connection")
    assert page.read("#master-mute", "disabled") == [True]
    daemon = start_daemon(small_conf, port, f"web.token={TOKEN}", "zones.a.position=(0.5, 1.0)")
    page.wait_for_listener("a", 0.5, 1.0)
    assert not page.read("#lost")
    page.wait_for_text("#map-caption", "level of a")
    page.drag({"a": (-0.2, 0.2)})
    wait_for_positions(daemon, (0.3, 1.2), (-0.25, 0.5))

    assert daemon.stop() == 0
    start_daemon(small_conf, port, f"web.token=other-{TOKEN}")
    page.wait_for_text("#lost", "token has changed")


def test_a_page_from_another_origin_cannot_connect(start_daemon, small_conf, browser, tmp_path):
    link = start_daemon(small_conf, "web.port=0").link()
    connect = """
        const socket = new WebSocket(arguments[0]);
        return new Promise((resolve) => {
            socket.onopen = socket.onerror = (event) => resolve(event.type);
        });"""
    page = browser.open(link + "icon.svg", ready=False)
    assert page.run(connect, socket_address(link)) == "open"
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        threading.Thread(target=other.serve_forever, args=[0.02]).start()
        try:
            page.load(f"http://127.0.0.1:{other.server_port}/", ready=False)
            assert page.run(connect, socket_address(link)) == "error"
        finally:
            other.shutdown()


def test_names_stay_text(daemon, browser, small_conf, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    config = tmp_path / "markup.conf"
    config.write_text(small_conf.read_text().replace('"a"', f'"{markup}"'))
    assert "name" in soundzone("check", config, status=2).stderr

    page = browser.open(daemon.link())
    daemon.osc.change("/preset/save", markup)
    page.wait_for_text("#preset-list .load", markup)
    page.tap("#preset-list .load")
    page.wait_for_text("#presets-note", markup)
    assert not page.run("return document.images.length")


def test_every_control_works_from_the_keyboard(daemon, browser):
    page = browser.open(daemon.link())
    daemon.osc.change("/preset/save", "first")
    page.wait_for_text("#preset-list", "first")
    daemon.osc.send("/subscribe")
    page.run("addEventListener('keydown', (event) => { window.target = event.target; })")

    def use(name, keys, tabs=1):
        """Tabs on to the control of that name."""
        page.press(Keys.TAB * tabs + keys)
        assert page.run("return target.ariaLabel || (target.labels[0] || target).textContent") \
            .startswith(name)

    def press(name, keys, address, wanted, tabs=1):
        use(name, keys, tabs)
        while daemon.osc.expect(address) != pytest.approx(wanted):
            pass

    press(("Mute all", "All muted"), Keys.SPACE, "/master/mute", [1])
    use("a", Keys.RIGHT)
    use("Band", Keys.RIGHT)
    page.wait_for_text("#map-caption", "level of b at 1.25 kHz")
    press("Listener a", Keys.LEFT, "/zone/a/xy", [0.24, 1.5])
    press("Listener b", Keys.UP, "/zone/b/xy", [-0.25, 0.51])
    use("Zones", Keys.DOWN, tabs=3)
    press("Method", Keys.DOWN, "/zone/a/design/method", ["wpm-tv"])
    press("Auto λ", Keys.ENTER, "/zone/a/design/lambda", ["auto"])
    press("λ", Keys.RIGHT, "/zone/a/design/lambda", [0.013])
    press("ξ, the bright zone's weight, as",
          "0.5" + Keys.ENTER, "/zone/a/design/xi", [0.5], tabs=3)
    press("None", Keys.RIGHT, "/zone/a/design/subarray", ["rsms"], tabs=3)
    wait_until(lambda: page.read("[data-key=subarray_offset]:enabled"))
    press("Offset", Keys.RIGHT, "/zone/a/design/subarray_offset", [1])
    page.wait_for_text("#own", "a has its own method, λ, ξ, subarray, offset")
    use("Follow all zones", Keys.ENTER, tabs=2)
    wait_until(lambda: not page.read("#own"))
    press("Gain of a", Keys.LEFT, "/zone/a/gain", [-0.5], tabs=2)
    press("Mute a", Keys.SPACE, "/zone/a/mute", [1])
    use("Gain of b, in dB, as", "99" + Keys.ENTER, tabs=4)
    page.wait_for_text("#refusal", "to 24")
    press("Gain of the master", Keys.LEFT, "/master/gain", [-0.5])
    use("Name of the preset", "second" + Keys.ENTER, tabs=4)
    page.wait_for_text("#preset-list", "second")
    page.find('[aria-label="Delete first"]').send_keys(Keys.ENTER + Keys.ENTER)
    daemon.wait_for_status(lambda status: status["presets"] == ["second"])


def test_a_scrolling_swipe_changes_nothing_and_a_sideways_one_slides(daemon, browser):
    daemon.osc.change("/preset/save", "first")
    page = browser.open(daemon.link(), (400, 500))
    page.wait_for_text("#preset-list", "first")
    page.record_requests()
    lam, xi, gain = (f'[type=range][aria-label^="{name}"]' for name in ("λ", "ξ", "Gain of a"))
    shown = page.read("input, select", "value")
    for selector, part, dx in [(lam, 0.1, 0), (xi, 0.2, 40), (gain, None, 30), ("#band", 0.1, -9),
                               (".auto", 0.5, 0), ("[value=rses]", 0.5, 0), (".mute", 0.5, 0),
                               ("#method", 0.5, 0), (".load", 0.5, 0)]:
        start, top = page.place_on(selector, part), page.run("return scrollY")
        page.swipe(start, dx, 90 if top > 100 else -90)
        wait_until(lambda: page.run("return scrollY") != top, f"a scroll from {selector}")
        assert page.run("return sent") == [] and page.read("input, select", "value") == shown, \
            selector

    # Taken by its edge, the knob moves only the way that the finger does.
    x, y = page.place_on(gain)
    page.swipe((x + 18, y), -60, 4, steps=12)
    daemon.wait_for_status(lambda status: status["zones"][0]["gain_db"] < -10)
    assert all(address == "/zone/a/gain" and db < 0 for address, (db,) in page.run("return sent"))


def test_typed_numbers_mean_what_they_say_or_are_refused(daemon, browser):
    page = browser.open(daemon.link())
    page.record_requests()

    def enter(name, text):
        field = page.find(f'[aria-label^="{name}"][aria-label$="as a number"]')
        field.send_keys(Keys.CONTROL + "a" + Keys.NULL + text + Keys.ENTER)
        return field

    for name, text, address, value in [
            ("Gain of a", "1,5", "/zone/a/gain", 1.5), ("ξ", ",25", "/design/xi", 0.25),
            ("Gain of the master", " −3,5", "/master/gain", -3.5),
            ("λ", "2,5e-3", "/design/lambda", 0.0025), ("Gain of b", "-inf", "/zone/b/gain", -120)]:
        field = enter(name, text)
        assert page.run("return sent.splice(0)") == [[address, [value]]]
    wait_until(lambda: (field.get_property("value"), field.get_property("placeholder"))
               == ("", "silent"))
    assert page.read('[type=range][aria-label^="Gain of b"]', "ariaValueText") == ["silent"]
    for text in "1 5", "1,5,0", "1'5", "1,000", "0x10", "1e999":
        field = enter("Gain of a", text)
        page.wait_for_text("#refusal", text)
        assert (page.run("return sent"), field.get_property("value")) == ([], "1.5")


def test_a_mute_does_not_wait_for_an_earlier_answer(daemon, browser):
    daemon.osc.change("/master/mute", 1)
    page = browser.open(daemon.link())
    page.wait_for_text("#master-mute", "All muted")
    page.record_requests(deliver=False)
    for count in 1, 2:
        page.tap("#master-mute")
        wait_until(lambda: len(page.run("return sent")) == count)
    assert page.run("return sent") == [["/master/mute", [False]], ["/master/mute", [True]]]


def test_fits_each_screen_with_large_labelled_controls(daemon, browser):
    daemon.osc.change("/preset/save", "first")
    page = browser.open(daemon.link())
    page.wait_for_text("#preset-list", "first")
    controls = [node for node in page.command("Accessibility.getFullAXTree")["nodes"]
                if any(each["name"] == "focusable" for each in node.get("properties", []))]
    assert len(controls) > 25 and all(node["name"]["value"] for node in controls)
    for width, height in (1024, 768), (768, 1024), (360, 640), (740, 360):
        page.resize(width, height)
        wait_until(lambda: page.run("return innerWidth") == width
                   and page.read("html", "scrollWidth") == [width], "no sideways scrolling")
        for side in "offsetWidth", "offsetHeight":
            assert min(page.read("button, input, select", side)) >= 44
        assert page.run("""
            document.getElementById("preset-save").scrollIntoView();
            const mute = document.getElementById("master-mute"), box = mute.getBoundingClientRect();
            return document.elementFromPoint(box.x + 9, box.y + 9) === mute;""")


def test_four_seats_show_their_programmes(jackd, start_daemon, browser):
    conf = ROOT / "conf" / "four-seats.conf"
    daemon = start_daemon(conf, "web.port=0")
    page = browser.open(daemon.link())
    page.wait_for_listener("d", 0.9, 1.2)
    assert page.read(".tag i") == ["film", "film", "news", "quiet"]
    a, b, c, d = page.run("return [...document.querySelectorAll('.listener')]"
                          ".map((each) => getComputedStyle(each).borderColor)")
    assert a == b and len({b, c, d}) == 3
    for name, own in ("film", [0, 1]), ("news", [2]):
        page.tap(f"#programmes [value={name}]")
        page.wait_for_text("#map-caption", f"level of {name} at 1 kHz")
        wait_until(lambda: min(np.take(colours := map_colour(page), own))
                   - max(np.delete(colours, own)) > 200, "bright and dark seats")

    wait_until(lambda: all("dB" in text for text in page.read(".ears em")), "the ears")
    shown = [float(text.split()[0]) for text in page.read(".ears em")]
    assert shown == pytest.approx([each["mean"]["ears_contrast_db"] for each in
                                   soundzone_json("evaluate", conf)["programmes"]], abs=0.06)

    page.tap('[aria-label="Mute film"]')
    daemon.wait_for_status(lambda now: [zone["mute"] for zone in now["zones"]]
                           == [True, True, False, None])
    page.find("#scope option[value=film]").click()
    page.find("#method").send_keys("Pressure")
    daemon.wait_for_status(lambda now: [each["method"] for each in now["programmes"]]
                           == ["pm", "wpm"])
    page.wait_for_text("#own-text", "film has its own method")


def test_a_stereo_programme_has_one_fader_and_two_maps(jackd, start_daemon, small_conf, browser):
    daemon = start_daemon(small_conf, "web.port=0", "programmes.a.channels=stereo")
    page = browser.open(daemon.link())
    page.wait_for_text("#map-caption", "level of a_left")
    page.tap("#programmes [value=a_right]")
    page.wait_for_text("#map-caption", "level of a_right")
    inputs, outputs = daemon.ports()
    noise = np.random.default_rng(6).normal(0, 0.1, 4096)
    wait_until(lambda: jackd.record({inputs["a_right"]: noise}, outputs).any() and
               [float(db) > -100 for db in page.read(".meter", "ariaValueNow")] == [True, False])


def test_a_head_is_to_scale_and_turns_by_touch_mouse_and_keys(daemon, browser):
    def wait_for_heading(degrees):
        daemon.wait_for_status(lambda now: abs(now["zones"][0]["heading"] - degrees) <= 1)
        wait_until(lambda: abs(bearing(".turn") - degrees) < 2 and abs(bearing(".nose") - degrees)
                   < 15, "the handle and the nose")

    def bearing(selector):
        x, y = np.subtract(page.centre(selector), page.centre(".listener"))
        return np.degrees(np.arctan2(-y, x))

    page = browser.open(daemon.link())
    page.wait_for_listener("a", 0.25, 1.5)
    assert not page.read(".turn") and not page.read(".sphere")
    daemon.osc.change("/zone/a/shape", "head")
    daemon.osc.change("/zone/a/head_radius", 0.1)
    wait_until(lambda: page.read(".sphere") and page.run(
        "return document.querySelector('.sphere').getBBox().width")
        == pytest.approx(0.2 * page.pixels_per_metre(), rel=0.01), "a head to scale")
    wait_for_heading(-90)

    handle = page.centre(".turn")
    reach = handle[1] - page.centre(".listener")[1]
    page.swipe(handle, reach, -reach)
    wait_for_heading(0)
    ActionChains(page.driver).drag_and_drop_by_offset(
        page.find(".turn"), -round(reach), -round(reach)).perform()
    wait_for_heading(90)
    page.find(".turn").send_keys(Keys.LEFT, Keys.LEFT, Keys.SHIFT, Keys.RIGHT)
    wait_for_heading(85)
    assert daemon.status()["zones"][0]["position"][:2] == [0.25, 1.5]
