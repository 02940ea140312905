"""The docs and the example configs stay true."""
import re
import subprocess

import pytest

from harness import BUILD, ROOT, soundzone

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_of_keys_is_current():
    made = subprocess.run([BUILD / "tools" / "manual" / "manual", "keys.md"], capture_output=True,
                          text=True, check=True).stdout
    assert (ROOT / "docs" / "keys.md").read_text() == made, "its first line says how to renew it"


def anchors(page):
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)}


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / link if link else page
            assert target.exists(), f"{page.name} links to {link}"
            assert not anchor or anchor in anchors(target), f"{page.name} links to {link}#{anchor}"
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


@pytest.mark.parametrize("conf", sorted(path.name for path in (ROOT / "conf").glob("*.conf")))
def test_each_example_config_passes(conf):
    assert ": OK" in soundzone("check", ROOT / "conf" / conf).stdout


def test_installed_programs_work_outside_the_checkout(tmp_path):
    subprocess.run(["meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", tmp_path],
                   check=True, capture_output=True)
    program, = tmp_path.rglob("bin/soundzone")
    conf, = tmp_path.rglob("soundzone/conf/lab.conf")
    subprocess.run([program, "design", conf, "-o", "out"], cwd=tmp_path, check=True)
    assert (tmp_path / "out" / "a.wav").stat().st_size > 39 * 2048 * 4
    pages = {path.name: path.read_text() for path in tmp_path.rglob("man?/*")}
    assert "render" in pages["soundzone.1"] and "design.lambda" in pages["soundzone.conf.5"]
    assert "soundzoned.1" in pages
