"""MAT and .npy files as MATLAB, SciPy, hdf5storage and NumPy write them."""
import io
import shutil
import subprocess

import h5py
import hdf5storage
import numpy as np
import pytest
import scipy.io

import mat_files
from daemon import designed, mismatch_db
from harness import BUILD, ROOT, sets, soundzone
from test_responses import AXES, CONFIG, MAT, RATE, made_up, refusal, write_folder

NPY = ["room.responses=set.npy", "room.sample_rate=8000", AXES]
NO_RATE = [MAT[0], AXES]


@pytest.fixture
def conf(tmp_path):
    path = tmp_path / "measured.conf"
    path.write_text(CONFIG)
    return path


@pytest.fixture(scope="module")
def wanted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wanted")
    write_folder(folder / "set", made_up())
    (folder / "measured.conf").write_text(CONFIG)
    return designed(folder / "measured.conf")


def version_7(path, contents):
    scipy.io.savemat(path, contents, do_compression=True)


def version_73(path, contents):
    hdf5storage.savemat(str(path), contents, format="7.3", truncate_existing=True)


in_both_versions = pytest.mark.parametrize("save", [version_7, version_73])


def cell(*arrays):
    made = np.empty((1, len(arrays)), object)
    for index, array in enumerate(arrays):
        made[0, index] = array
    return made


def struct_array(*arrays):
    made = np.empty((1, len(arrays)), [("ir", object), ("fs", object)])
    for index, array in enumerate(arrays):
        made[0, index] = (array, np.array([[float(RATE)]]))
    return made


HALVES = made_up()[:, :, :2], made_up()[:, :, 2:]


@in_both_versions
@pytest.mark.parametrize("contents, keys", [
    ({"ir": made_up(), "fs": 8000.0, "note": "Monday", "done": np.array([True, False])}, []),
    ({"ir": made_up().astype(np.float32), "Fs": np.uint16(8000)}, []),
    ({"ir": (made_up() * 32768).astype(np.int16), "sample_rate": 8000}, []),
    ({"ir": made_up(), "info": {"SamplingRate": 8000}, "woofer": {"Fs": 120}}, []),
    ({"lab": {"ir": made_up(), "fs_Hz": 8000}, "fs": 48000}, []),
    ({"ir": made_up(), "fs": 48000, "sr": 8000}, ["room.sample_rate=8000"]),
    ({"ir": made_up(), "takes": cell(np.ones((900, 11)), np.ones(9)), "fs": 8000}, []),
    ({"irs": cell(*HALVES), "fs": 8000}, ['room.variables=("irs{1}", "irs{2}")']),
    ({"runs": struct_array(*HALVES)}, ['room.variables=("runs(1).ir", "runs(2).ir")']),
])
def test_a_mat_file_gives_its_responses_and_their_rate(conf, wanted, save, contents, keys):
    save(conf.parent / "set.mat", contents)
    assert mismatch_db(designed(conf, *NO_RATE, *keys), wanted) < -100


@in_both_versions
@pytest.mark.parametrize("contents, keys, cause", [
    ({"ir": made_up(), "fs": 44100}, ["room.sample_rate=48000"],
     'its "fs" is 44100 Hz, but room.sample_rate says 48000 Hz'),
    ({"ir": made_up(), "setup": {"Fs": 44100}}, ["room.sample_rate=48000"], '"setup.Fs" is 44100'),
    ({"ir": made_up(), "fs": 44100, "sr": 8000}, [], '"fs" is 44100 Hz and its "sr" is 8000 Hz'),
    ({"A": {"ir": HALVES[0], "fs": 8000}, "B": {"ir": HALVES[1], "fs": 16000}},
     ['room.variables=("A.ir", "B.ir")'], "but a set has one rate"),
    ({"ir": made_up()}, [], "does not state its rate"),
    ({"irs": cell(*HALVES), "t": np.arange(200.0)}, [], '"irs" is a cell array'),
    ({"irs": cell(*HALVES)}, ["room.variables=irs"], "cat(3, irs{:})"),
    ({"runs": struct_array(*HALVES)}, [], '"runs" is a struct array'),
    ({"runs": struct_array(*HALVES)}, ["room.variables=runs.ir"], '"runs(1).ir"'),
    ({"ir": made_up(), "note": "Monday"}, ["room.variables=note"], '"note" is text'),
    ({"ir": made_up() * 1j}, [], "is complex"),
    ({"ir": np.zeros((0, 3))}, ["room.variables=ir"], '"ir" is empty'),
])
def test_an_unclear_mat_file_is_refused_as_what_it_is(conf, save, contents, keys, cause):
    save(conf.parent / "set.mat", contents)
    assert cause in refusal(conf, *NO_RATE, *keys)


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("nested", [False, True])
def test_matlab_objects_are_passed_over(conf, wanted, compress, nested):
    variables = [mat_files.matlab_object("when", "datetime"), mat_files.array("fs", 8000.0),
                 mat_files.structure("lab", note=mat_files.matlab_object("", "string"),
                                     ir=mat_files.array("", made_up())) if nested
                 else mat_files.array("ir", made_up())]
    mat_files.save(conf.parent / "set.mat", variables, compress)
    assert mismatch_db(designed(conf, *MAT), wanted) < -100


def test_matlab_objects_are_passed_over_in_version_73(conf, wanted):
    version_73(conf.parent / "set.mat", {"ir": made_up()})
    with h5py.File(conf.parent / "set.mat", "a") as file:
        file["#subsystem#/MCOS"] = np.arange(200, dtype=np.uint8)
        file["when"] = np.array([[0xdd000000, 2, 1, 1, 1, 1]], np.uint32)
        file["when"].attrs.update(MATLAB_class=np.bytes_("datetime"), MATLAB_object_decode=3)
    assert mismatch_db(designed(conf, *MAT), wanted) < -100
    assert "or an object" in refusal(conf, *MAT, "room.variables=when")


def test_a_large_version_73_array_is_read_whole(conf):
    long = np.concatenate([made_up(), np.random.default_rng(2).normal(0, 1e-3, (60000, 11, 4))])
    version_73(conf.parent / "set.mat", {"ir": long})
    write_folder(conf.parent / "set", long)
    assert mismatch_db(designed(conf, *MAT), designed(conf)) < -200


def test_the_mat_reader_compiles_against_a_const_log_message(tmp_path):
    header = subprocess.run(["pkg-config", "--variable=includedir", "matio"], text=True,
                            capture_output=True, check=True).stdout.strip() + "/matio.h"
    shutil.copy(header, tmp_path)
    copy = tmp_path / "matio.h"
    copy.write_text(copy.read_text().replace("log_level, char *", "log_level, const char *"))
    assert "const char *message" in copy.read_text()
    subprocess.run(["cc", "-fsyntax-only", "-Werror", "-D_GNU_SOURCE", f"-I{tmp_path}", f"-I{ROOT}",
                    f"-I{BUILD}", ROOT / "formats/responses/mat5.c"], check=True)


def npy(array, version=None):
    file = io.BytesIO()
    np.lib.format.write_array(file, np.asanyarray(array), version)
    return file.getvalue()


WHOLE = made_up() * 32768


@pytest.mark.parametrize("content, keys", [
    (npy(made_up()), []),
    (npy(made_up().astype(">f8"), (2, 0)), []),
    (npy(made_up().astype("<f4"), (3, 0)), []),
    (npy(np.asfortranarray(made_up()).astype(">f4")), []),
    (npy(WHOLE.astype("<i2")), []),
    (npy(WHOLE.astype(">i4")), []),
    (npy(WHOLE.astype("<i8")), []),
    (npy(made_up().transpose(2, 1, 0)), ['room.axes=("microphone", "speaker", "sample")']),
    (npy(made_up().transpose(1, 2, 0).copy()), ['room.axes=("speaker", "microphone", "sample")']),
], ids=lambda value: "")
def test_npy_files_give_the_same_filters(conf, wanted, content, keys):
    (conf.parent / "set.npy").write_bytes(content)
    assert mismatch_db(designed(conf, *NPY, *keys), wanted) < -100


@pytest.mark.parametrize("coarse", [(made_up() / 100).astype("f2"), (made_up() * 200).astype("i1")])
def test_npy_files_of_few_bits(conf, coarse):
    np.save(conf.parent / "set.npy", coarse)
    write_folder(conf.parent / "set", coarse.astype(float))
    assert mismatch_db(designed(conf, *NPY), designed(conf)) < -200


def test_an_npy_file_with_one_microphone(conf):
    np.save(conf.parent / "set.npy", made_up()[:, :, 0].T.copy())
    keys = sets(*NPY, 'room.axes=("speaker", "sample")', "zones.a.microphones=(1)",
                "zones.b.microphones=(1)")
    assert "1 microphones, 200 samples" in soundzone("check", conf, *keys).stdout


def npz():
    file = io.BytesIO()
    np.savez(file, ir=made_up())
    return file.getvalue()


@pytest.mark.parametrize("content, keys, cause", [
    (npy(made_up()), [NPY[0], AXES], "does not state its rate"),
    (npy(made_up()), NPY[:2], "is 200 x 11 x 4: say which axis is which"),
    (npy(made_up().transpose(2, 1, 0)), NPY, "are those two swapped?"),
    (npy(made_up())[:-8], NPY, "is truncated"),
    (npy(made_up())[:40], NPY, "is truncated"),
    (npy(made_up()) * 2, NPY, "more than one array"),
    (npy(made_up() * 1j), NPY, "is complex"),
    (npy(made_up() > 0), NPY, 'dtype "|b1"'),
    (npy(abs(WHOLE).astype("u2")), NPY, "is unsigned"),
    (npy({"ir": made_up()}), NPY, "pickled Python objects"),
    (npy(np.zeros(3, [("ir", "f8")])), NPY, "named fields"),
    (npy(np.stack([made_up()] * 2)), NPY, "has 4 axes"),
    (npy(np.zeros((0, 11, 4))), NPY, "is empty"),
    (npy(1.0), NPY, "holds one number"),
    (npy(made_up() + np.nan), NPY, "sample 1 from loudspeaker 1 to microphone 1"),
    (npy(made_up()).replace(b"NUMPY\1", b"NUMPY\4"), NPY, "version 4"),
    (npy(made_up()).replace(b"'shape'", b"'shapr'"), NPY, "header is damaged"),
    (npz(), NPY, "such as NumPy's .npz"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_npy_file_is_refused_with_the_cause(conf, content, keys, cause):
    (conf.parent / "set.npy").write_bytes(content)
    error = refusal(conf, *keys)
    assert "set.npy" in error and cause in error
