"""Binary STL in millimetres: each plate flat on z = 0, ready to print."""

from collections.abc import Iterable

import numpy as np

from mechio_solvers.findings import note
from mechio_solvers.model import Mechanism

from ..cutting.layout import lay_out
from ..naming import Namer, file_stem
from ..output import Options, Output
from ..plates import plates_of
from .mesh import Mesh, plate_mesh

FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def write(mechanism: Mechanism, options: Options) -> Output:
    """A file for each link, with its first point at the origin; or in one file, all plates side by side."""
    stack, scale = plates_of(mechanism), 1000 * mechanism.metres
    if options.one_file:
        meshes = [plate_mesh(p.plate, stack.sizes, scale, p.origin, p.axis) for p in lay_out(stack).placed]
        message = "the plates lie side by side, in mm; name a folder for a file each, or use step for the assembly"
        return Output({".stl": _content(meshes)}, [note("layout", message), *stack.findings])
    namer, files = Namer(), {}
    for link, plate in zip(mechanism.links, stack.plates, strict=True):
        mesh = plate_mesh(plate, stack.sizes, scale, -next(iter(link.points.values())))
        files[f"_stl/{file_stem(namer(file_stem(link.name)))}.stl"] = _content([mesh])
    return Output(files, list(stack.findings))


def _content(meshes: Iterable[Mesh]) -> bytes:
    corners = np.concatenate([mesh.points[mesh.triangles] for mesh in meshes])
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facets = np.zeros(len(corners), FACET)
    facets["corners"], facets["normal"] = corners, normals / np.linalg.norm(normals, axis=1, keepdims=True)
    return b"mechio plates, UNITS=mm".ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()
