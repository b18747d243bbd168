"""Writes the binary files of this folder with NumPy, SciPy and h5py. Run it here."""

import bz2
import zipfile
from typing import Any

import h5py
import numpy as np
import scipy.io
import scipy.sparse

W = np.array([[0.0, 1, 2], [3, 0, 0], [0, 5, 6]])
LABELS = ["a", "τ", "left V1"]


def text(matrix: Any) -> bytes:
    return "".join("".join(f"  {x:.7e}" for x in row) + "\n" for row in matrix).encode()


types = [
    "i1",
    "u1",
    ">i2",
    "<u2",
    "<i4",
    ">u4",
    ">i8",
    "<u8",
    "<f2",
    ">f4",
    ">f8",
    "<f16",
]
arrays: dict[str, Any] = {f"as_{code}": W.astype(code) for code in types}
np.savez_compressed(
    "types.npz",
    **arrays,
    mask=W > 0,
    cube=np.asfortranarray(np.arange(24.0).reshape(2, 3, 4)),
    scalar=np.float16(-0.375),
    names=np.array(LABELS, dtype=">U9"),
    note="text",
    complex=W + 1j,
    objects=np.array([None]),
)
np.save("fortran.npy", np.asfortranarray(W, dtype="f4"))
np.savez_compressed("connectome.npz", weights=W, lengths=10 * W, region_labels=LABELS, atlas="toy")
scipy.sparse.save_npz("sparse.npz", scipy.sparse.csc_matrix(W))

scipy.io.savemat("dense.mat", {"sc": W.astype("i4"), "n": 3, "about": "toy"}, do_compression=True)
scipy.io.savemat("sparse.mat", {"sc": scipy.sparse.csc_matrix(W)})
scipy.io.savemat("two.mat", {"sc": W, "len": W})
for name in ["dense73.mat", "sparse73.mat"]:
    with h5py.File(name, "w", userblock_size=512) as file:
        if name == "dense73.mat":
            variable = file.create_dataset("sc", data=W.T)
        else:
            variable, columns = file.create_group("sc"), scipy.sparse.csc_matrix(W)
            variable.update(data=columns.data, ir=columns.indices, jc=columns.indptr)
            variable.attrs["MATLAB_sparse"] = np.uint64(3)
        variable.attrs["MATLAB_class"] = np.bytes_("double")
    with open(name, "r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")

with h5py.File("mesh.h5", "w") as file:
    file["mesh/vertices"] = np.zeros((5, 3), dtype="f4")

with h5py.File("network.h5", "w") as file:
    rows, pairs = scipy.sparse.csr_matrix(10 * W), scipy.sparse.coo_matrix(W)
    file.create_dataset("edges/weight/data", data=W.astype("f4"), chunks=(2, 2), compression="gzip")
    file.create_dataset("edges/huge/data", shape=(10**6, 10**6), dtype="f4", chunks=(8, 8))
    file["nodes/coordinates"] = W
    for label, layout, size, parts in [
        (
            "length",
            "csr",
            3,
            {"data": rows.data, "indices": rows.indices, "indptr": rows.indptr},
        ),
        (
            "wide",
            "coo",
            10**6,
            {"data": pairs.data, "row": pairs.row, "col": pairs.col},
        ),
    ]:
        group = file.create_group(f"edges/{label}")
        group.attrs.update(format=layout, shape=[size, size])
        group.update(parts)

with zipfile.ZipFile("tvb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
    archive.writestr("toy/weights.txt", text(W))
    archive.writestr("__MACOSX/toy/._weights.txt", b"\0")
    archive.writestr("toy/tract_lengths.txt.bz2", bz2.compress(text(10 * W)))
    archive.writestr("toy/centres.txt", " a 0 1 2 None\nτ 3 0 0\nleft V1 0 5 6\n")
