import pickle
import struct
import subprocess
import sys

import h5py
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from leaderdyn.core.errors import InputError
from leaderdyn.tracks import limits
from leaderdyn.tracks.reading import read


class Trap:
    """Makes a file when it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


@pytest.mark.parametrize("name", ["a.npy", "a.npz", "dlc_table.h5", "a.pkl"])
def test_a_pickled_object_is_refused_and_never_made(tmp_path, made, name):
    path, trap = tmp_path / name, Trap(tmp_path / "sprung")
    if name == "dlc_table.h5":
        with h5py.File(made(name), "r+") as file:
            file["df_with_missing/table"].attrs["values_block_0_kind"] = np.bytes_(pickle.dumps(trap, 0))
    elif name == "a.pkl":
        path.write_bytes(pickle.dumps(trap))
    else:
        (np.save if name == "a.npy" else np.savez)(path, np.array({"trajectories": trap}))
    with pytest.raises(InputError, match="not safe to load"):
        read(path)
    assert not trap.path.exists()


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_hdf5_never_reads_another_file(tmp_path, made, group, way):
    other, shape = str(made("idtracker.h5")), (40, 4, 2)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        if way == "link":
            file["xy"] = h5py.ExternalLink(other, "trajectories")
        elif way == "storage":
            file.create_dataset("xy", shape, "f8", external=[(other, 0, group.xy.nbytes)])
        else:
            layout = h5py.VirtualLayout(shape, "f8")
            layout[:] = h5py.VirtualSource(other, "trajectories", shape)
            file.create_virtual_dataset("xy", layout)
    with pytest.raises(InputError, match="in another file"):
        read(tmp_path / "a.h5")


@pytest.mark.parametrize(("steps", "cause"), [(10**10, "more than 2 GB"), (10**7, "far more values")])
def test_hdf5_sizes_are_checked_before_reading(tmp_path, steps, cause):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("xy", (4, steps, 2), "f8", chunks=(1, 100, 2))
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.h5")


def test_sizes_that_a_file_does_not_hold_are_refused(tmp_path):
    with (tmp_path / "a.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (9, 10**11, 2)})
    savemat(tmp_path / "a.mat", {"c": np.full((1, 7), 1.0, object)})
    whole = (tmp_path / "a.mat").read_bytes()
    (tmp_path / "a.mat").write_bytes(whole.replace(struct.pack("ii", 1, 7), struct.pack("ii", 10**5, 10**5)))
    for name in ("a.npy", "a.mat"):
        with pytest.raises(InputError, match="damaged") as refusal:
            read(tmp_path / name)
        assert "declared" in str(refusal.value.__cause__)


@pytest.mark.parametrize("name", ["book.xlsx", "cell.mat", "frame.rds", "columns.npz", "sleap.h5", "array.npy"])
def test_content_past_the_limit_is_refused(made, monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_LOADED_BYTES", 2600)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(made(name))


def test_a_stray_cell_in_the_far_corner_does_not_fill_memory(made):
    book = openpyxl.load_workbook(path := made("book.xlsx"))
    book["Data"]["XFD1048576"] = 1
    book.save(path)
    tracks = read(path)
    assert tracks.steps == 40
    assert any("XFD1048576" in note.text for note in tracks.notes if note.kind == "warning")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on addresses")
def test_what_will_not_fit_under_a_ulimit_is_refused_with_that_reason(tmp_path):
    savemat(tmp_path / "a.mat", {"xy": np.zeros((10, 10**6, 2))}, do_compression=True)
    script = (
        "import resource, sys, psutil; from leaderdyn import read, InputError\n"
        "resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 3 * 10**8,) * 2)\n"
        "try: read(sys.argv[1])\n"
        "except InputError as error: print(error)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "a.mat"], capture_output=True, text=True, check=True
    )
    assert "GB of memory" in done.stdout
    assert "damaged" not in done.stdout


def test_gpx_entities_are_never_expanded(read_text):
    with pytest.raises(InputError, match="DOCTYPE"):
        read_text('<?xml version="1.0"?><!DOCTYPE gpx [<!ENTITY a "aaaa">]><gpx><trk><name>&a;</name></trk></gpx>')
