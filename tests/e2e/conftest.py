"""Fixtures for tests that need a JACK server, a daemon or the installed files."""
import contextlib
import subprocess

import pytest

from daemon import SMALL, Daemon
from harness import BUILD
from jackd import Jackd


@pytest.fixture
def idle_jackd():
    """A private JACK server that has not been started."""
    with Jackd() as server:
        yield server


@pytest.fixture
def jackd(idle_jackd):
    """The same server, running at 48 kHz. Its start() restarts it in another format."""
    return idle_jackd.start()


@pytest.fixture
def start_daemon(idle_jackd):
    """start_daemon(config, "KEY=VALUE", ...) gives a Daemon. It plays if the test also asks for
    `jackd`, and is then returned once it has faded in. Otherwise it waits for a server."""
    with contextlib.ExitStack() as daemons:
        def start(config, *assignments, wait=True, **options):
            daemon = daemons.enter_context(Daemon(idle_jackd, config, *assignments, **options))
            if wait and idle_jackd.process:
                daemon.osc.sync()
            return daemon
        yield start


@pytest.fixture
def small_conf(tmp_path):
    """A config of the test's own, with 8 loudspeakers, zones a and b, and 512 taps."""
    path = tmp_path / "small.conf"
    path.write_text(SMALL)
    return path


@pytest.fixture(scope="module")
def chromium():
    from browser import Browser  # only the page's tests need Selenium
    with Browser() as running:
        yield running


@pytest.fixture
def browser(chromium):
    """Fails the test if a page had a script error."""
    yield chromium
    assert chromium.close_pages() == []


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run(["meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", folder],
                   check=True, capture_output=True)
    return folder
