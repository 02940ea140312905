"""The daemon's page in headless Chromium, as on a tablet."""
import os
import shutil
import tempfile
import time

from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from jackd import wait_until

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         "--disable-dev-shm-usage", "--disable-features=BackForwardCache",
         *(["--no-sandbox"] if os.geteuid() == 0 else [])]


class Browser:
    def __init__(self):
        self._profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [*FLAGS, f"--user-data-dir={self._profile.name}"]:
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)
        self.current = self.driver.current_window_handle
        self._spare, self._pages = [self.current], []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.driver.quit()
        self._profile.cleanup()

    def open(self, link, size=(1024, 768), ready=True, density=1):
        """A page in a window of its own, so that all of them stay visible."""
        if not self._spare:
            self.driver.switch_to.new_window("window")
            self.current = self.driver.current_window_handle
            self._spare.append(self.current)
        page = Page(self, self._spare.pop())
        self._pages.append(page)
        page.resize(*size, density)
        page.command("Emulation.setTouchEmulationEnabled", enabled=True, maxTouchPoints=5)
        page.command("Emulation.setFocusEmulationEnabled", enabled=True)
        page.load(link, ready)
        return page

    def close_pages(self):
        """Returns the script errors that they had. Windows are slow to make, so they are kept."""
        errors = [entry["message"] for entry in self.driver.get_log("browser")
                  if entry["source"] != "network"]
        while self._pages:
            page = self._pages.pop()
            page.load("about:blank", ready=False)
            self._spare.append(page.handle)
        return errors


class Page:
    def __init__(self, browser, handle):
        self._browser, self.handle = browser, handle

    @property
    def driver(self):
        if self._browser.current != self.handle:
            self._browser.driver.switch_to.window(self.handle)
            self._browser.current = self.handle
        return self._browser.driver

    def load(self, link, ready=True):
        self.driver.get(link)
        if ready:
            wait_until(lambda: self.read("body:not(.offline) #contrast-rows"), "the connection")

    def command(self, name, **parameters):
        return self.driver.execute_cdp_cmd(name, parameters)

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def resize(self, width, height, density=1):
        self.command("Emulation.setDeviceMetricsOverride", width=width, height=height,
                     deviceScaleFactor=density, mobile=True)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def read(self, selector, what="textContent"):
        """That property of each element that matches and is shown."""
        return self.run("return [...document.querySelectorAll(arguments[0])]"
                        ".filter((each) => each.getClientRects().length)"
                        ".map((each) => each[arguments[1]])", selector, what)

    def wait_for_text(self, selector, part, what="textContent"):
        wait_until(lambda: any(part in text for text in self.read(selector, what)),
                   f"{part!r} in {selector}")

    def wait_for_listener(self, zone, x, y):
        self.wait_for_text(f'.listener[data-zone="{zone}"]', f"x {x:.2f} m, y {y:.2f} m",
                           "ariaLabel")

    def centre(self, selector):
        return self.run("const box = document.querySelector(arguments[0]).getBoundingClientRect();"
                        "return [box.x + box.width / 2, box.y + box.height / 2]", selector)

    def pixels_per_metre(self):
        """Read off the x axis, as a user would."""
        return self.run("""
            const [first, second] = document.querySelectorAll("#axes text[text-anchor=middle]");
            const metres = (label) => Number(label.textContent.replace("−", "-"));
            return (second.getAttribute("x") - first.getAttribute("x")) /
                (metres(second) - metres(first));""")

    def touch(self, kind, *points):
        """`kind` is Start, Move or End. Each point is a finger, in the order they came down."""
        self.command("Input.dispatchTouchEvent", type="touch" + kind,
                     touchPoints=[{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(points)])

    def drag(self, moves, steps=4, release=True):
        """Moves {zone: (dx, dy)}, in metres, with a finger each and all at once."""
        scale = self.pixels_per_metre()
        starts = [self.centre(f'.listener[data-zone="{zone}"]') for zone in moves]
        self.touch("Start", *starts)
        for step in range(1, steps + 1):
            fingers = [(x + dx * scale * step / steps, y - dy * scale * step / steps)
                       for (x, y), (dx, dy) in zip(starts, moves.values())]
            self.touch("Move", *fingers)
        if release:
            # Chromium swallows a tap that comes soon after a finger has lifted at speed.
            time.sleep(0.1)
            self.touch("End")
        return fingers

    def swipe(self, start, dx, dy, steps=6):
        """One finger, in pixels. It rests before it lifts, so that the page does not glide on."""
        self.touch("Start", start)
        for part in [*(step / steps for step in range(1, steps + 1)), 1]:
            self.touch("Move", (start[0] + dx * part, start[1] + dy * part))
        time.sleep(0.1)
        self.touch("End")

    def press(self, keys):
        """Types into whatever has the focus."""
        ActionChains(self.driver).send_keys(keys).perform()

    def enter(self, selector, text):
        """Replaces a field's text."""
        self.tap(selector)
        self.find(selector).send_keys(Keys.CONTROL + "a")
        self.press(text + Keys.ENTER)

    def record_requests(self, deliver=True):
        """From now on, `sent` in the page lists each change that it asks for: [address, args]."""
        self.run("""
            const deliver = arguments[0], send = WebSocket.prototype.send;
            window.sent = [];
            WebSocket.prototype.send = function (text) {
                sent.push(...(JSON.parse(text).messages || []).map((m) => [m.address, m.args]));
                deliver && send.call(this, text);
            };""", deliver)

    def place_on(self, selector, part=None):
        """Scrolls to a control. Returns the point that far along it, or else a slider's knob."""
        return self.run("""
            const control = document.querySelector(arguments[0]), {value, min, max} = control;
            control.scrollIntoView({block: "center"});
            const box = control.getBoundingClientRect();
            const part = arguments[1] ?? (value - min) / (max - min);
            return [box.x + 22 + part * (box.width - 44), box.y + box.height / 2];""",
                        selector, part)

    def tap(self, selector):
        self.run("document.querySelector(arguments[0]).scrollIntoView({block: 'nearest'})",
                 selector)
        self.touch("Start", self.centre(selector))
        self.touch("End")
