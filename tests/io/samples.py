"""One small file of each kind. Polytopes are a rectangle of area 5, and meshes a cube."""

import io
import json
import struct

import numpy as np

from tests.support import CUBE_SQUARES, CUBE_TRIANGLES, CUBE_VERTICES


def lines(rows, form="{}"):
    return "".join(form.format(" ".join(map(str, row))) + "\n" for row in rows)


def polymake(kind="Rational", **properties):
    names = {"_ns": {"polymake": ["https://polymake.org", "4.6"]}}
    return json.dumps(properties | names | {"_type": f"polytope::Polytope<{kind}>"}, indent=1)


def obj(points, faces):
    return lines(points, "v {}") + lines(([i + 1 for i in face] for face in faces), "f {}")


def off(points, faces, keyword="OFF"):
    rows = lines([len(face), *face] for face in faces)
    return f"{keyword}\n{len(points)} {len(faces)} 0\n{lines(points)}{rows}"


def ply(points, faces, order=""):
    """With other properties before, among and after those that matter, and other elements."""
    name = {"": "ascii", "<": "binary_little_endian", ">": "binary_big_endian"}[order]
    header = (
        f"ply\nformat {name} 1.0\ncomment by hand\nelement camera 1\nproperty short zoom\n"
        f"element vertex {len(points)}\nproperty uchar red\nproperty double z\nproperty float x\n"
        f"property float y\nelement face {len(faces)}\nproperty int flags\n"
        "property list uchar uint vertex_indices\nproperty list ushort float texcoord\n"
        "element edge 1\nproperty int vertex1\nproperty int vertex2\nend_header\n"
    )
    rows = [("h", [7]), *(("Bdff", [10, z, x, y]) for x, y, z in points)]
    rows += [(f"iB{len(f)}IHff", [-1, len(f), *f, 2, 0.5, 0.5]) for f in faces] + [("ii", [0, 1])]
    if not order:
        return header + lines(row for _, row in rows)
    return header.encode() + b"".join(struct.pack(order + codes, *row) for codes, row in rows)


def binary_stl(points, triangles, title=b"solid, but binary"):
    rows = (struct.pack("<12fH", 0, 0, 0, *np.ravel(points[t]), 0) for t in np.array(triangles))
    return title.ljust(80) + struct.pack("<I", len(triangles)) + b"".join(rows)


def npy(array, shape=None):
    stream, array = io.BytesIO(), np.asarray(array)
    header = np.lib.format.header_data_from_array_1_0(array) | {"shape": shape or array.shape}
    np.lib.format.write_array_header_1_0(stream, header)
    return stream.getvalue() + (b"" if array.dtype == object else array.tobytes())


def is_the_rectangle(body):
    corners = sorted(map(tuple, body.vertices.round(12)))
    return corners == [(-1, -1), (-1, 1), (1.5, -1), (1.5, 1)]


INE = "H-representation\nbegin\n4 3 rational\n3/2 -1 0\n1 1 0\n1 0 -1\n1 0 1\nend\n"
EXT = "V-representation\nbegin\n4 3 rational\n1 3/2 1\n1 -1 1\n1 -1 -1\n1 3/2 -1\nend\n"
CSV = "1.5,1\n-1,1\n-1,-1\n1.5,-1\n"
CORNERS = CSV.replace(",", " ")
POI = "DIM = 2\n\nCONV_SECTION\n(  1) 3/2 1\n(  2) -1 1\n(  3) -1 -1\n(  4) 3/2 -1\n\nEND\n"
IEQ = (
    "DIM = 2\n\nVALID\n0 1/2\n\nINEQUALITIES_SECTION\n"
    "(  1) +2/3x1 <= 1\n(  2) x1 >= -1\n(  3) -x2 <= 1\n(  4) + 2x2 =< 2\n\nEND\n"
)
POINTS = [["1", "3/2", "1"], ["1", "-1", "1"], ["1", "-1", "-1"], ["2", "3", "-2"]]
SPARSE = [{"0": "3", "1": "-2"}, {"0": 1, "1": 1}, {"0": 1, "2": -1}, {"0": 1, "2": 1}, {"cols": 3}]
QHALF = "2 1\n0 0\n3\n4\n2 0 -3\n-1 0 -1\n0 1 -1\n0 -1 -1\n"

VERTICES = [" ".join(map(str, row)) for row in CUBE_VERTICES]
OBJ = "".join(
    [f"v {v}\n" for v in VERTICES]
    + ["vt 0 0\nvn 0 0 1\n"]
    + ["f " + " ".join(f"{i + 1}/1/1" for i in face) + "\n" for face in CUBE_SQUARES]
)
BODY = "\n".join(VERTICES + [f"3 {a} {b} {c}" for a, b, c in CUBE_TRIANGLES]) + "\n"
OFF = "OFF\n# a cube\n8 12 0\n" + BODY
PLY = (
    "ply\nformat ascii 1.0\nelement vertex 8\nproperty float x\nproperty float y\n"
    "property float z\nelement face 12\nproperty list uchar int vertex_indices\nend_header\n" + BODY
)
LOOPS = ("".join(f"vertex {VERTICES[i]}\n" for i in face) for face in CUBE_TRIANGLES)
FACETS = (f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in LOOPS)
STL = "solid cube\n" + "".join(FACETS) + "endsolid cube\n"
PLATES = np.array(CUBE_TRIANGLES) + 1


def numbered(rows, first=1):
    return lines([k, *row] for k, row in enumerate(rows, first))


POLYTOPES = {
    "a.ine": INE,
    "a.ext": EXT,
    "a.csv": CSV,
    "a.poi": POI,
    "a.ieq": IEQ,
    "dense.json": polymake(POINTS=POINTS),
    "sparse.poly": polymake(FACETS=SPARSE, AFFINE_HULL=[{"cols": 3}]),
    "plain.poly": "_application polytope\n_type Polytope<Rational>\n\nPOINTS\n" + lines(POINTS),
    "rbox.txt": "2 rbox 4 D2\n4\n" + CORNERS,
    "qhalf.txt": QHALF,
    "qconvex.txt": "2\n4 4 4\n" + CORNERS + "2 0 1\n2 1 2\n2 2 3\n2 3 0\n",
}
MESHES = {
    "a.obj": OBJ,
    "a.off": OFF,
    "a.ply": PLY,
    "a.stl": STL,
    "extras.ply": ply(CUBE_VERTICES, CUBE_SQUARES),
    "homogeneous.off": off([[*(2 * row), 2] for row in CUBE_VERTICES], CUBE_SQUARES, "4OFF"),
    "radar.tab": obj(CUBE_VERTICES, CUBE_TRIANGLES),
    "numbered.tab": f"8\n{numbered(CUBE_VERTICES)}12\n{numbered(PLATES)}",
    "shape.txt": f"8 12\n{lines(CUBE_VERTICES)}{lines(PLATES)}",
    "uncounted.txt": lines(CUBE_VERTICES) + lines(PLATES),
}
CLEAN = POLYTOPES | MESHES
