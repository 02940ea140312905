"""Placing, undoing, the design controls and comparing, by touch. The tests share one daemon."""
import os
import re
import time
from pathlib import Path

import numpy as np
import pytest
from selenium.webdriver import Keys

from daemon import SMALL, Daemon, designed, mismatch_db
from harness import soundzone
from jackd import Jackd, wait_until
from web_client import WebClient


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    config = folder / "small.conf"
    config.write_text(SMALL)
    soundzone("design", config, "-o", folder / "filters")
    with Jackd() as server, Daemon(
            server.start(), config, "web.port=0", "zones.a.shape=head", f'state="{folder}/state"',
            f'record="{folder}/record"', f'design.filters="{folder}/filters"',
            f'design.filter_sets={{ mine = "{folder}/filters"; }}') as running:
        running.osc.change("/design/xi", 0.5)
        running.osc.change("/zone/a/gain", -12)
        running.osc.change("/preset/save", "other")
        running.osc.change("/design/xi", 0.9)
        running.osc.change("/zone/a/gain", 0)
        running.osc.change("/preset/save", "start")
        yield running


@pytest.fixture
def daemon(shared):
    yield shared
    if shared.status()["compare"]:
        shared.osc.change("/compare/stop")
    shared.osc.change("/preset/load", "start")
    shared.osc.change("/master/mute", 0)


@pytest.fixture
def page(daemon, browser):
    opened = browser.open(daemon.link())
    opened.wait_for_text("#preset-list", "start")
    opened.record_requests()
    return opened


def values(daemon):
    with WebClient(daemon.link()) as client:
        client.expect("values")
        return client.values


def wait_for(daemon, address, *args):
    wait_until(lambda: values(daemon)[address] == pytest.approx(list(args), abs=0.004),
               f"{address} {args}")


def field(name):
    return f'[type=text][aria-label^="{name}"]'


def unfold(page, *names):
    for name in names:
        page.tap(f"#{name} summary")
        wait_until(lambda: page.read(f"#{name}[open]"), name)


def tap_when_enabled(page, selector):
    wait_until(lambda: page.read(selector + ":enabled"), selector)
    page.tap(selector)


def agree(page, selector, question):
    tap_when_enabled(page, selector)
    page.wait_for_text(selector, question)
    page.tap(selector)


def choose(page, selector, value):
    """The list that a tap opens is the system's, and out of a test's reach."""
    page.find(f'{selector} option[value="{value}"]').click()


def test_a_position_and_a_heading_can_be_typed(daemon, page):
    unfold(page, "placing")
    assert page.read("#placing input", "value") == ["0.25", "1.5", "-90", "-0.25", "0.5", "-90"]
    assert page.read("#placing input", "disabled") == [False] * 5 + [True]
    for name, text in ("x of a", "-0,1234"), ("y of a", "1.2"), ("heading of a", "33.5"):
        page.enter(field(name), text)
    zone = daemon.wait_for_status(lambda now: now["zones"][0]["heading"] == 33.5)["zones"][0]
    assert zone["position"] == [-0.1234, 1.2, 0]
    for text, reason in ("1 2", "cannot be read"), ("1e9", "must be"):
        page.enter(field("x of a"), text)
        page.wait_for_text("#refusal", reason)
        wait_until(lambda: page.read(field("x of a"), "value") == ["-0.1234"])


def test_a_locked_listener_stays_put_and_others_move(daemon, page):
    unfold(page, "placing")
    page.tap('[aria-label="Lock a"]')
    wait_until(lambda: page.read(".tag.locked"))
    page.drag({"a": (0.3, 0)})
    page.swipe(page.centre(".turn"), 50, -50)
    for part in ".listener", ".turn":
        page.find(part).send_keys(Keys.LEFT)
    assert page.read('#placing [data-zone="a"] input', "disabled") == [True] * 3
    assert page.run("return sent") == []
    page.drag({"b": (0.3, 0)})
    wait_for(daemon, "/zone/b/xy", 0.05, 0.5)
    page.tap('[aria-label="Lock b"]')
    wait_until(lambda: len(page.read(".tag.locked")) == 2)
    tap_when_enabled(page, "#undo")
    page.wait_for_text("#refusal", "b is locked")


def test_a_locked_page_only_mutes_even_after_a_reload(daemon, page):
    page.tap("#lock")
    page.wait_for_text("#lock", "Locked")
    page.driver.refresh()
    page.wait_for_text("#preset-list", "start")
    page.record_requests()
    page.drag({"a": (0.3, 0)})
    for slider in "ξ", "Gain of a":
        page.swipe(page.place_on(f'[type=range][aria-label^="{slider}"]'), -60, 0)
    for button in ".auto", ".mute", ".load", "[value=rses]", "#master-mute":
        page.tap(button)
    page.wait_for_text("#master-mute", "All muted")
    assert page.run("return sent") == [["/master/mute", [True]]]
    agree(page, "#lock", "Unlock?")
    tap_when_enabled(page, ".auto")
    wait_for(daemon, "/design/lambda", "auto")


def test_undo_takes_back_a_gesture_at_a_time(daemon, page):
    states = [values(daemon)]

    def done(address, *args):
        wait_for(daemon, address, *args)
        states.append(values(daemon))

    assert page.read("#undo", "disabled") == [True]
    page.drag({"a": (-0.5, 0.2), "b": (0.5, 0.1)})
    wait_for(daemon, "/zone/a/xy", -0.25, 1.7)
    done("/zone/b/xy", 0.25, 0.6)
    choose(page, "#scope", "a")
    page.enter(field("ξ"), "0.3")
    done("/zone/a/design/xi", 0.3)
    page.enter(field("ξ"), "7")
    page.wait_for_text("#refusal", "xi")
    page.tap('[aria-label^="Load other"]')
    done("/zone/a/gain", -12)
    page.wait_for_text("#presets-note", "Loaded")

    agree(page, "#undo", "+12 dB?")
    wait_until(lambda: values(daemon) == states[2], "the settings from before the preset")
    page.tap("#undo")
    wait_until(lambda: values(daemon) == states[1], "the shared ξ")
    page.wait_for_text(field("ξ"), "0.9", "value")
    page.find("#lock").send_keys(Keys.CONTROL + "z")
    wait_until(lambda: values(daemon) == states[0], "both listeners")
    wait_until(lambda: page.read("#undo", "disabled") == [True])
    daemon.osc.change("/design/xi", 0.7)
    wait_for(daemon, "/zone/a/design/xi", 0.7)


@pytest.mark.parametrize("held", [".listener", ".turn", "#floor"])
def test_the_scale_stays_under_a_finger(daemon, page, held):
    scale, place = page.pixels_per_metre(), page.centre(".listener")
    page.touch("Start", page.centre(held))
    daemon.osc.change("/zone/b/xy", -4, 5)
    page.resize(1024, 700)
    page.wait_for_listener("b", -4, 5)
    assert (page.pixels_per_metre(), page.centre(".listener")) == (scale, place)
    page.touch("End")
    wait_until(lambda: page.pixels_per_metre() < 0.7 * scale, "the wider floor")


def test_only_the_controls_that_affect_the_method_are_active(daemon, page):
    def active():
        return set(page.run("return [...document.querySelectorAll('#design [data-key]:enabled')]"
                            ".map((row) => row.dataset.key)"))

    methods = page.run("return [...document.getElementById('method')].map(({text}) => text)")
    assert "Acoustic contrast control" in methods and all(" " in name for name in methods)
    some = {"lambda", "xi", "beta", "rank", "mu", "filter_set", "subarray_offset", "fit"}
    for method, wanted in [("wpm-tv", "lambda xi beta"), ("ds", ""), ("acc", "lambda"),
                           ("pm", "lambda fit"), ("file", "filter_set"),
                           ("vast", "lambda rank mu")]:
        choose(page, "#method", method)
        wait_for(daemon, "/design/method", method)
        wait_until(lambda: active() & some == set(wanted.split()), method)
        assert ("subarray" in active()) == ("target" in active()) == (method != "file")
    page.run("sent.length = 0")
    page.swipe(page.place_on('[type=range][aria-label^="ξ"]'), -60, 0)
    assert page.run("return sent") == []
    # A shared control is active while it affects any programme.
    daemon.osc.change("/zone/b/design/method", "wpm")
    wait_until(lambda: active() & some == {"lambda", "xi", "rank", "mu", "fit"})
    choose(page, "#scope", "b")
    wait_until(lambda: active() & some == {"lambda", "xi", "fit"})


@pytest.mark.parametrize("method, shape", [("ds", "head"), ("acc", "head"), ("wpm", "grid")])
def test_a_tolerance_is_active_if_it_changes_the_filters(daemon, page, small_conf, method, shape):
    base = small_conf, f"design.method={method}", f"zones.a.shape={shape}"
    plain = designed(*base)
    felt = [key for key, value in [("position", 0.03), ("heading", 10), ("temperature", 2),
                                   ("gain_db", 1), ("phase", 5)]
            if mismatch_db(designed(*base, f"tolerance.{key}={value}"), plain) > -100]
    daemon.osc.change("/zone/a/shape", shape)
    daemon.osc.change("/design/method", method)
    wait_until(lambda: page.read("#method", "value") == [method] and page.run(
        "return [...document.querySelectorAll('#tolerance-rows > :enabled')]"
        ".map((row) => row.dataset.key)") == felt, f"only {felt}")


def test_a_curve_of_lambda_comes_back_after_auto_and_undo(daemon, page):
    curve = 500, 0.25, 1500, 0.5
    daemon.osc.change("/design/lambda", *curve)
    page.wait_for_text(field("λ"), "curve", "placeholder")
    for back in ".auto", "#undo":
        page.tap(".auto")
        wait_until(lambda: page.read(".auto[aria-pressed=true]"))
        tap_when_enabled(page, back)
        page.wait_for_text(field("λ"), "curve", "placeholder")
        wait_for(daemon, "/design/lambda", *curve)


def test_each_design_control_reaches_its_setting(daemon, page):
    def slide(key, group="design"):
        before = values(daemon)[f"/{group}/{key}"]
        slider = f"[data-key={key}] [type=range]"
        wait_until(lambda: page.read(slider))
        page.swipe(page.place_on(slider), 60, 0, steps=3)
        wait_until(lambda: values(daemon)[f"/{group}/{key}"] > before, key)

    def pick(key, value):
        wait_until(lambda: page.read(f"#{key}"))
        choose(page, f"#{key}", value)
        wait_for(daemon, f"/design/{key}", value)

    pick("method", "vast")
    slide("mu")
    page.tap(".full")
    wait_for(daemon, "/design/rank", 8)
    page.enter(field("Rank"), "2")
    wait_for(daemon, "/design/rank", 2)
    slide("rank")
    pick("method", "wpm-tv")
    slide("beta")
    pick("method", "file")
    pick("filter_set", "mine")
    pick("method", "wpm")
    unfold(page, "more")
    pick("target", "speaker")
    slide("target_speaker")
    pick("target", "point")
    page.enter(field("Source"), "0,5 -2")
    wait_for(daemon, "/design/target_position", 0.5, -2, 0)
    for key in "position", "heading", "temperature", "gain_db", "phase":
        slide(key, "tolerance")
    daemon.osc.change("/zone/b/tolerance/heading", 80)
    page.wait_for_text("#own-tolerance", "b keeps its own heading of 80")

    page.tap("[value=exact]")
    wait_for(daemon, "/design/fit", "exact")
    page.tap("#more summary")
    wait_until(lambda: not page.read("#more[open]"))
    choose(page, "#method", "acc")
    page.wait_for_text("#refusal", "design.fit")
    wait_until(lambda: page.read("#more[open]") and page.read("#method", "value") == ["wpm"])


def test_a_dead_loudspeaker_differs_from_one_that_is_off(daemon, page):
    daemon.osc.change("/zone/a/xy", 0.0, 1.5)
    daemon.osc.change("/zone/b/xy", -0.15, 0.5)
    daemon.osc.change("/design/rses", 1)
    daemon.osc.change("/speaker/8/on", 0)
    on = daemon.status()["zones"][0]["speakers_on"]
    assert 0 < on < 7
    wait_until(lambda: page.read('[data-programme="a"] .speaker', "tagName")
               == ["circle"] * 7 + ["path"])
    page.wait_for_text("#array-key", "dead")
    assert page.read("#array-key")[0].split() == f"● {on} on ○ {7 - on} off × 1 dead".split()


def test_a_typed_rise_of_over_6_db_asks_once_more(daemon, page):
    for text in "-30", "-24":
        page.enter(field("Gain of a"), text)
        wait_for(daemon, "/zone/a/gain", float(text))
    page.run("sent.length = 0")
    page.enter(field("Gain of a"), "-17.5" + Keys.ENTER)
    page.wait_for_text(".question", "Raise a by 6.5 dB, to −17.5 dB?")
    page.tap(".question:not([hidden]) button:not(.sure)")
    wait_until(lambda: not page.read(".question"))
    page.find('[type=range][aria-label^="Gain of a"]').send_keys(Keys.END)
    page.wait_for_text(".question", "by 30.0 dB")
    assert page.run("return sent") == [] and page.read(field("Gain of a"), "value") == ["-24"]
    daemon.osc.change("/zone/a/gain", -50)
    wait_until(lambda: not page.read(".question"), "the outdated question to go")
    page.enter(field("Gain of the master"), "12")
    tap_when_enabled(page, ".question:not([hidden]) .sure")
    wait_for(daemon, "/master/gain", 12)


def test_a_preset_shows_when_the_settings_have_left_it(daemon, page):
    def labels():
        return page.read(".load", "ariaLabel")

    page.tap(".load")
    wait_until(lambda: labels() == ["Load other, in use", "Load start"])
    page.drag({"a": (0.1, 0)})
    wait_until(lambda: labels() == ["Load other, changed", "Load start"])
    page.tap("#undo")
    wait_until(lambda: labels() == ["Load other, in use", "Load start"])


def record(daemon):
    return Path(daemon.status()["record"]["path"]).read_text()


def test_a_mark_goes_into_the_record(daemon, page):
    unfold(page, "record")
    page.find("#mark-text").send_keys("<b>listener 7</b>")
    page.tap("#mark")
    page.wait_for_text("#mark-note", "<b>listener 7</b>")
    wait_until(lambda: "<b>listener 7</b>" in record(daemon))


def test_the_switch_plays_either_preset_at_one_loudness(daemon, page):
    unfold(page, "compare")
    choose(page, "#match", "a")
    page.tap("#compare-start")
    page.wait_for_text("#trial-note", "Matched at a’s ears: A 0.0 dB, B −")
    assert page.read("#sides span") == ["other", "start"]
    for side, xi in ("B", "0.9"), ("A", "0.5"):
        tap_when_enabled(page, f"#sides [value={side}]")
        page.wait_for_text("#sides [aria-pressed=true]", side)
        page.wait_for_text(field("ξ"), xi, "value")
    assert not page.read(".lockable:enabled")
    page.tap("#compare-stop")
    wait_until(lambda: not page.read("#trial") and not page.read(".lockable:disabled"))


def test_a_blind_test_shows_nothing_but_the_switch(daemon, page):
    unfold(page, "compare")
    page.tap("#blind")
    page.tap("#compare-start")
    page.wait_for_text("#trial-title", "Blind")
    page.tap("#lock")
    page.wait_for_text("#lock", "Locked")
    shown, heard = [], []
    for side in "BA":
        tap_when_enabled(page, f"#sides [value={side}]")
        page.wait_for_text("#sides [aria-pressed=true]", side)
        page.wait_for_text("#trial-note", "Loudness is not matched")
        shown += page.read("main", "innerText")
        heard.append(np.sum(daemon.impulse_responses()["a"] ** 2))
    assert shown[0] == shown[1] and abs(10 * np.log10(heard[0] / heard[1])) > 6
    assert not page.read("#plan, #contrast, #design, #levels, #presets, #outputs")
    assert page.read("#compare-stop", "disabled") == [True]
    page.run("const button = document.querySelector('#answers [value=same]');"
             "button.click(); button.click()")
    page.wait_for_text("#trial-note", "1 answer recorded")
    louder, softer = ("A", "B") if heard[1] > heard[0] else ("B", "A")
    answer = wait_until(lambda: re.search(r"answer 1, (.*): same", record(daemon)))[1]
    assert f'{louder} was "start"' in answer and f'{softer} was "other"' in answer
    time.sleep(0.5)
    tap_when_enabled(page, "#answers [value=B]")
    page.wait_for_text("#trial-note", "2 answers recorded")
    assert [args for address, args in page.run("return sent") if "answer" in address] \
        == [["same"], ["B"]]
    agree(page, "#lock", "Unlock?")
    agree(page, "#compare-stop", "Sure?")
    wait_until(lambda: page.read("#plan") and page.read(".bar"))
    page.drag({"a": (0.2, 0)})
    wait_for(daemon, "/zone/a/xy", 0.45, 1.5)


def test_the_folded_controls_work_from_the_keyboard(daemon, page):
    def use(selector, keys):
        """Gets there by Tab alone."""
        wait_until(lambda: page.read(selector + ":not(:disabled)"), selector)
        for _ in range(3):  # Firefox stops at a part that scrolls, too
            steps = page.run("""
                const stops = [...document.querySelectorAll("button, input, select, summary")]
                    .filter((each) => each.checkVisibility() && !each.matches(":disabled") &&
                        (each.type !== "radio" || each.checked));
                const target = stops.indexOf(document.querySelector(arguments[0]));
                const passed = stops.filter((each) => each === document.activeElement ||
                    each.compareDocumentPosition(document.activeElement) & 4);
                return target + 1 - passed.length;""", selector)
            if not steps:
                break
            page.driver.switch_to.active_element.send_keys(
                Keys.SHIFT * (steps < 0) + Keys.TAB * abs(steps))
        assert page.run("return document.activeElement.matches(arguments[0])", selector)
        page.press(keys)

    use("#more summary", Keys.ENTER)
    use("#target", Keys.DOWN)
    wait_for(daemon, "/design/target", "speaker")
    use('[type=range][aria-label^="Turn tol"]', Keys.RIGHT)
    wait_for(daemon, "/tolerance/heading", 1)
    use(field("Gain of a"), "9" + Keys.ENTER)
    use(".question .sure", Keys.ENTER)
    wait_for(daemon, "/zone/a/gain", 9)
    use("#placing summary", Keys.ENTER)
    use(field("y of a"), "2" + Keys.ENTER)
    wait_for(daemon, "/zone/a/y", 2)
    use("#undo", Keys.ENTER)
    wait_for(daemon, "/zone/a/xy", 0.25, 1.5)
    use('[aria-label="Lock b"]', Keys.SPACE)
    wait_until(lambda: page.read(".tag.locked"))
    use("#compare summary", Keys.ENTER)
    use("#blind", Keys.SPACE)
    use("#compare-start", Keys.ENTER)
    use("#sides [value=B]", Keys.SPACE)
    daemon.wait_for_status(lambda now: now["compare"]["blind"] and now["compare"]["playing"] == "B")
    use("#answers [value=A]", Keys.ENTER)
    daemon.wait_for_status(lambda now: now["compare"]["answers"] == 1)
    use("#compare-stop", Keys.ENTER * 2)
    daemon.wait_for_status(lambda now: now["compare"] is None)


def test_a_swipe_on_any_control_scrolls_and_changes_nothing(daemon, page):
    def swipe_on_each(selector):
        count = page.run("""
            const kinds = new Map([...document.querySelectorAll(arguments[0])]
                .filter((each) => each.checkVisibility() && !each.closest("#listeners"))
                .map((each) => [[each.closest("section, details").id, each.id.replace(/\\d+/, ""),
                    each.type, each.className].join(), each]));
            [...kinds.values()].forEach((each, i) => { each.dataset.swipe = i; });
            return kinds.size;""", selector)
        for n in range(count):
            start, top = page.place_on(f'[data-swipe="{n}"]', 0.3), page.run("return scrollY")
            page.swipe(start, 15, 70 if top > 100 else -70, steps=2)
            wait_until(lambda: page.run("return scrollY") != top, f"a scroll from control {n}")
            page.run("delete document.querySelector(arguments[0]).dataset.swipe",
                     f'[data-swipe="{n}"]')
        return count

    def state():
        return [page.read("input, select", "value"), page.read("button", "ariaPressed"),
                page.read("details", "open"), page.run("return sent")]

    page.resize(400, 500)
    page.find(".listener").send_keys(Keys.LEFT)
    wait_until(lambda: page.read("#undo:enabled"))
    unfold(page, "more", "placing", "compare", "record")
    before = state()
    assert swipe_on_each("main :is(button, input, select, summary)") > 30
    assert state() == before
    daemon.osc.change("/compare/start", "other", "start")
    page.wait_for_text("#sides [aria-pressed=true]", "A")
    assert swipe_on_each("#trial button") == 2
    assert page.run("return sent") == before[-1]


@pytest.mark.skipif("SZ_AXE" not in os.environ, reason="SZ_AXE names axe-core's axe.min.js")
def test_axe_finds_no_fault(daemon, page):
    def faults():
        return page.run("return axe.run().then(({violations}) => violations.map("
                        "({id, impact, nodes}) => [id, impact, nodes.map((node) => node.html)]))")

    page.run(Path(os.environ["SZ_AXE"]).read_text())
    unfold(page, "more", "placing", "compare", "record")
    choose(page, "#method", "vast")
    page.enter(field("Gain of a"), "12")
    assert faults() == []
    page.resize(360, 640)
    assert faults() == []
    for blind in 0, 1:
        daemon.osc.change("/compare/start", "other", "start", blind)
        page.wait_for_text("#sides [aria-pressed=true]", "A")
        assert faults() == []
        daemon.osc.change("/compare/stop")
        wait_until(lambda: not page.read("#trial"))
