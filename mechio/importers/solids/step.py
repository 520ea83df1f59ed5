"""Reading the solids of a STEP file with OpenCascade, as triangles whose corners lie on the true surfaces."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.collections import Sequence_TCollection_AsciiString
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TDataStd import TDataStd_Name
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS
from OCP.XCAFDoc import XCAFDoc_ShapeTool
from OCP.XCAFPrs import XCAFPrs_DocumentExplorer

from mechio_exporters.solids.kernel import new_document, silence
from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError

from ...files import read_text

_UNITS = {"micrometre": 1e-6, "millimetre": 1e-3, "centimetre": 1e-2, "metre": 1.0, "inch": 0.0254, "foot": 0.3048}
_SHAPES = ("StepGeom", "StepShape", "StepRepr_DefinitionalRepresentation")
_ONLY_LEAVES = 1
_CHORD = 1e-3
"""How far a flat may lie from a curved edge, as a share of the edge's size."""
_ANGLE = 0.25
"""Each flat of a cylinder spans half this many radians."""


def read_step(path: Path) -> tuple[list[tuple[str, Floats]], float]:
    """Each solid's name and triangles, in mm and placed as in the assembly; and the file's own unit, in metres."""
    text = read_text(path).strip()
    if "ISO-10303-21" not in text[:1000].upper() or "END-ISO-10303-21" not in text[-1000:].upper():
        raise InputError("this is not a STEP file, or it is cut short; check that it is whole, or export it again")
    with silence():
        document, reader = new_document(), STEPCAFControl_Reader()
        reader.SetColorMode(False)
        if reader.ReadStream(path.name, io.BytesIO(text.encode())) != IFSelect_ReturnStatus.IFSelect_RetDone:
            raise InputError("OpenCascade cannot parse this STEP file; export it again")
        _refuse_damage(text, reader.ChangeReader().StepModel())
        solids = list(_solids(document)) if reader.Transfer(document) else []
    if not solids:
        raise InputError("the file has no solids; export the parts as solids, not as surfaces or sketches")
    return solids, _stated_unit(reader)


def _refuse_damage(text: str, model: Any) -> None:
    """OpenCascade may crash on a reference to nothing, or on a shape that refers to the wrong kind of thing."""
    mentions = re.findall(r"(?s)'[^']*'|/\*.*?(?:\*/|\Z)|#0*(\d+)\s*(=?)", text)
    if absent := {number for number, _ in mentions if number} - {number for number, equals in mentions if equals}:
        raise InputError(f"entity #{min(absent)} is used but missing; export the file again")
    for number in filter(model.IsErrorEntity, range(1, model.NbEntities() + 1)):
        entity = model.Value(number)
        if entity.DynamicType().Name().startswith(_SHAPES):
            raise InputError(f"entity #{model.IdentLabel(entity)} is damaged; export the file again")


def _stated_unit(reader: Any) -> float:
    """The first of its length units. A file that states none is read in mm."""
    lengths, others = Sequence_TCollection_AsciiString(), Sequence_TCollection_AsciiString()
    reader.ChangeReader().FileUnits(lengths, others, others)
    return next((_UNITS[name] for unit in lengths if (name := unit.ToCString().casefold()) in _UNITS), 1e-3)


def _solids(document: Any) -> Iterator[tuple[str, Floats]]:
    parts = XCAFPrs_DocumentExplorer(document, _ONLY_LEAVES)
    while parts.More():
        part, attribute = parts.Current(), TDataStd_Name()
        named = part.RefLabel.FindAttribute(TDataStd_Name.GetID_s(), attribute)
        name = attribute.Get().ToExtString() if named else "solid"
        shape = XCAFDoc_ShapeTool.GetShape_s(part.RefLabel).Located(part.Location)
        for solid in _within(shape, TopAbs_ShapeEnum.TopAbs_SOLID):
            BRepMesh_IncrementalMesh(solid, _CHORD, True, _ANGLE)
            faces = [_triangles(name, TopoDS.Face(face)) for face in _within(solid, TopAbs_ShapeEnum.TopAbs_FACE)]
            if faces:
                yield name, np.concatenate(faces)
        parts.Next()


def _within(shape: Any, kind: Any) -> Iterator[Any]:
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def _triangles(name: str, face: Any) -> Floats:
    location = TopLoc_Location()
    if (mesh := BRep_Tool.Triangulation_s(face, location)) is None:
        raise InputError(f"a face of {name} is broken, so it cannot be measured; repair it and export it again")
    move = location.Transformation()
    points = np.array([mesh.Node(index + 1).Transformed(move).Coord() for index in range(mesh.NbNodes())])
    return np.asarray(points[np.array([mesh.Triangle(index + 1).Get() for index in range(mesh.NbTriangles())]) - 1])
