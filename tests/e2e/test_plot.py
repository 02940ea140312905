"""soundzone plot."""
import os
import re
import struct
import subprocess
import zlib
from xml.etree import ElementTree

import numpy as np
import pytest

from harness import sets, soundzone, soundzone_json

ROOM = sets("room.model=ism", "room.size=(3, 2.5, 2.2)", "room.origin=(1.4, 0.3, 1.2)",
            "room.t60=0.15", "room.order=3")
BLUE = (0x00, 0x72, 0xb2)


def read_png(path):
    """[row][column][red, green, blue]"""
    data, at, packed = path.read_bytes(), 8, b""
    width, height = struct.unpack_from(">II", data, 16)
    while at < len(data):
        size, kind = struct.unpack_from(">I4s", data, at)
        packed += data[at + 8:at + 8 + size] if kind == b"IDAT" else b""
        at += size + 12
    lines = np.frombuffer(zlib.decompress(packed), np.uint8).reshape(height, -1)
    kinds, raw = lines[:, 0], lines[:, 1:].reshape(height, width, 3).astype(int)
    image = np.zeros((height + 1, width + 1, 3), int)
    # A pixel is predicted from its left and upper neighbours, so diagonals are independent.
    for diagonal in range(width + height - 1):
        y = np.arange(max(0, diagonal - width + 1), min(height, diagonal + 1))
        x = diagonal - y
        left, up, corner = near = np.array([image[y + 1, x], image[y, x + 1], image[y, x]])
        paeth = np.choose(np.abs(left + up - corner - near).argmin(axis=0), near)
        guess = np.choose(kinds[y, None], [0 * up, left, up, (left + up) // 2, paeth])
        image[y + 1, x + 1] = (raw[y, x] + guess) % 256
    return image[1:, 1:]


def frame_of(image):
    """The rows and columns of a chart's outline, which are its longest dark lines."""
    dark = image.sum(axis=2) < 600
    rows, columns = (np.flatnonzero(dark.mean(axis=axis) > 0.6) for axis in (1, 0))
    return rows[0], rows[-1], columns[0], columns[-1]


@pytest.mark.parametrize("kind", ["field", "contrast", "effort", "filters", "rays", "decay"])
def test_each_plot_in_each_format(small_conf, tmp_path, kind):
    options = ROOM if kind == "decay" else []
    soundzone("plot", small_conf, kind, "-o", tmp_path / "a.svg", *options)
    soundzone("plot", small_conf, kind, "-o", tmp_path / "a.PNG", "--dpi", 36, *options)
    drawing = ElementTree.parse(tmp_path / "a.svg").getroot()
    image = read_png(tmp_path / "a.PNG")
    assert image.shape[1] * 2 == float(drawing.get("viewBox").split()[2])
    assert (image[0] == 255).all() and np.ptp(image, axis=2).max() > 60
    assert {path.name for path in tmp_path.iterdir()} == {"a.svg", "a.PNG", "small.conf"}


def test_the_contrast_curve_is_that_of_evaluate(small_conf, tmp_path):
    soundzone("plot", small_conf, "contrast", "-p", "a", "--dpi", 72, "-o", tmp_path / "a.png")
    bands = soundzone_json("evaluate", small_conf, "--ears")["programmes"][0]["bands"]
    image = read_png(tmp_path / "a.png")
    top, bottom, left, right = frame_of(image)
    curve = (image[top:bottom] == BLUE).all(axis=2)
    columns = np.linspace(left, right, 2 * len(bands) + 1)[1::2].round().astype(int)
    rows = [np.flatnonzero(curve[:, column]).mean() for column in columns]
    wanted = [band["contrast_db"] for band in bands]
    slope, offset = np.polyfit(rows, wanted, 1)
    assert slope < 0 and np.allclose(slope * np.array(rows) + offset, wanted, atol=0.3)


def test_the_field_is_dark_at_the_other_listener(small_conf, tmp_path):
    options = sets("web.floor_x=(-1, 1)", "web.floor_y=(0, 2)", "design.lambda=1e-4",
                   "design.xi=0.1")
    soundzone("plot", small_conf, "field", "-p", "b", "--band", 2000, "--dpi", 72, "-o",
              tmp_path / "field.png", *options)
    image = read_png(tmp_path / "field.png").sum(axis=2)
    top = np.flatnonzero((image < 760).mean(axis=1) > 0.75)[0]
    left = np.flatnonzero((image[top + 9:top + 400] < 760).all(axis=0))[0]
    side = np.flatnonzero(image[top + 9, left:] == 765)[0]
    a, b = (image[round(top + side * (2 - y) / 2), round(left + side * (x + 1) / 2)]
            for x, y in [(0.275, 1.475), (-0.225, 0.475)])
    assert b - a > 150


def test_a_name_takes_its_letters_from_a_font_that_has_them(small_conf, tmp_path):
    """DejaVu has no Devanagari. A letter that no font has is drawn as a box with its number."""
    def drawn(name, *folders):
        (tmp_path / "fonts.conf").write_text(
            "<fontconfig>" + "".join(f"<dir>{folder}</dir>" for folder in folders)
            + f"<cachedir>{tmp_path}</cachedir></fontconfig>")
        soundzone("plot", small_conf, "contrast", "-o", tmp_path / "a.svg",
                  *sets(f"zones.a.name={name}"),
                  env={**os.environ, "FONTCONFIG_FILE": str(tmp_path / "fonts.conf")})
        return set(re.findall(r'<path [^>]*\bd="([^"]+)"',
                              (tmp_path / "a.svg").read_text().partition("</defs>")[0]))

    dejavu, lohit = (os.path.dirname(subprocess.check_output(
        ["fc-match", "-f", "%{file}", font], text=True)) for font in ("DejaVu Sans", ":lang=hi"))
    assert dejavu != lohit, "fonts-lohit-deva is not installed"
    both = drawn("कमल", dejavu, lohit)
    letters = both - drawn("कमल", dejavu)
    assert len(letters) >= 3 and letters <= drawn("कमल", lohit)
    assert both - letters <= drawn("कमल", dejavu)


@pytest.mark.parametrize("arguments, reason", [
    (["waterfall"], "choose field, contrast, effort, filters, rays or decay"),
    (["field", "--programme", "c"], 'no zone called "c"'),
    (["field", "--band", 40], "run from 100 to 20000 Hz"),
    (["contrast", "--band", 500], "--band is only for"),
    (["filters", "--speaker", 9], "from 1 to 8"),
    (["filters", "--speaker", 2, "--set", "array.off=(2)"], "loudspeaker 2 is off"),
    (["decay"], "no reflections"),
    (["rays", "--set", "array.circle.count=8", "--set", "array.circle.radius=2"], "line array"),
    (["field", "-o", "plot.pdf"], ".png or .svg"),
    (["effort", "-o", "nowhere/plot.png"], "nowhere/plot.png")])
def test_a_refusal_names_its_cause_and_keeps_the_old_file(small_conf, tmp_path, arguments, reason):
    (tmp_path / "old.png").write_text("old")
    done = soundzone("plot", small_conf, "-o", "old.png", *arguments, status=2, cwd=tmp_path)
    assert reason in done.stderr
    assert (tmp_path / "old.png").read_text() == "old"
