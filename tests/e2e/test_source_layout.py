"""Which way the source's includes point."""
import graphlib
import re
from collections import defaultdict
from pathlib import PurePosixPath

import pytest

from harness import ROOT

LAYERS = ["dsp", "formats", "engine", "control", "library", "tools"]
INCLUDES = {
    str(path.relative_to(ROOT)): re.findall(r'^\s*#\s*include\s*"(.*?)"', path.read_text(), re.M)
    for layer in LAYERS for path in (ROOT / layer).rglob("*")
    if path.suffix in (".c", ".h", ".cpp") or path.name.endswith(".c.in")}
EDGES = [(name, included) for name, found in INCLUDES.items() for included in found]


def test_includes_name_a_file_from_the_root():
    assert len(EDGES) > 500
    assert [edge for edge in EDGES if edge[1] not in INCLUDES] == []


def test_no_layer_includes_one_above_it():
    assert [(name, included) for name, included in EDGES
            if LAYERS.index(included.split("/")[0]) > LAYERS.index(name.split("/")[0])] == []


def test_parameters_config_and_the_library_include_no_live_or_web_code():
    assert [(name, included) for name, included in EDGES
            if name.startswith(("control/params/", "control/config/", "library/"))
            and included.startswith(("control/live/", "control/web/"))] == []


@pytest.mark.parametrize("unit", [
    lambda name: name,
    lambda name: str(PurePosixPath(name).parent),
], ids=["files", "folders"])
def test_there_is_no_circle(unit):
    graph = defaultdict(dict)
    for name, included in EDGES:
        if unit(name) != unit(included):
            graph[unit(included)][unit(name)] = f"{name} includes {included}"
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as circle:
        path = circle.args[1]
        pytest.fail("\n".join(graph[after][before] for before, after in zip(path, path[1:])))
