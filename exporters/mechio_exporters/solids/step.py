"""A STEP assembly in millimetres: a named solid for each plate and pin, with true planes and cylinders."""

import io
import re
from cmath import phase
from itertools import combinations
from typing import Any

from OCP.APIHeaderSection import APIHeaderSection_MakeHeader
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.BRepPrimAPI import BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakePrism
from OCP.gp import gp_Ax1, gp_Ax2, gp_Circ, gp_Dir, gp_Pln, gp_Pnt, gp_Trsf, gp_Vec
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Quantity import Quantity_Color, Quantity_TypeOfColor
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString, TCollection_HAsciiString
from OCP.TDataStd import TDataStd_Name
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS
from OCP.XCAFDoc import XCAFDoc_ColorType, XCAFDoc_DocumentTool

from mechio_solvers.findings import note
from mechio_solvers.model import Mechanism
from mechio_solvers.parts.profile import wall

from ..naming import one_line
from ..output import NotWritableError, Options, Output
from ..plates import Arc, Loop, Plate, plates_of
from ..snapshot import snapshot
from .colours import STEEL, Colour, plate_colours
from .kernel import new_document, silence


def write(mechanism: Mechanism, options: Options) -> Output:
    """Each part is modelled in its link's frame, and placed in the pose on its level."""
    pose, stack, scale = snapshot(mechanism, options.at), plates_of(mechanism), 1000 * mechanism.metres
    assembly, colours = _Assembly(mechanism.name), plate_colours(mechanism)
    for plate in stack.plates:
        origin, axis = pose.frames[plate.link]
        place = _location(scale * origin, scale * stack.z(plate.level), axis)
        assembly.add(plate.link, _solid(plate, scale), place, colours[plate.link])
    for pin in stack.pins:
        length = stack.z(pin.high - pin.low) + stack.sizes.thickness
        solid = BRepPrimAPI_MakeCylinder(scale * pin.diameter / 2, scale * length).Solid()
        place = _location(scale * pose.world(pin.links[0], pin.centre), scale * stack.z(pin.low))
        assembly.add(f"pin {pin.point}", solid, place, STEEL)
    findings = [*pose.findings, *stack.findings]
    if stack.actuators or mechanism.springs:
        findings.append(note("not-carried", "actuators and springs are not modelled; their pins are"))
    return Output({".step": assembly.content()}, findings)


class _Assembly:
    def __init__(self, name: str) -> None:
        self._name, self._document = name, new_document()
        self._shapes = XCAFDoc_DocumentTool.ShapeTool_s(self._document.Main())
        self._colours = XCAFDoc_DocumentTool.ColorTool_s(self._document.Main())
        self._root = _named(self._shapes.NewShape(), name)

    def add(self, name: str, solid: Any, place: Any, colour: Colour) -> None:
        part = _named(self._shapes.AddShape(solid, False), name)
        paint = Quantity_Color(*colour, Quantity_TypeOfColor.Quantity_TOC_sRGB)
        self._colours.SetColor(part, paint, XCAFDoc_ColorType.XCAFDoc_ColorSurf)
        _named(self._shapes.AddComponent(self._root, part, place), name)

    def content(self) -> bytes:
        self._shapes.UpdateAssemblies()
        stream = io.BytesIO()
        with silence():
            writer = STEPCAFControl_Writer()
            done = writer.Transfer(self._document)
            header = APIHeaderSection_MakeHeader(writer.ChangeWriter().Model())
            header.SetName(TCollection_HAsciiString(one_line(self._name)))
            header.SetOriginatingSystem(TCollection_HAsciiString("mechio"))
            if not done or writer.WriteStream(stream) != IFSelect_ReturnStatus.IFSelect_RetDone:
                raise NotWritableError("OpenCascade could not write these plates; try other sizes in [parts]")
        return re.sub(r"[^\x00-\x7f]", _escaped, stream.getvalue().decode(errors="ignore")).encode()


def _escaped(letter: re.Match[str]) -> str:
    """OpenCascade writes UTF-8, which older readers garble; all know the standard's own escapes."""
    code = ord(letter[0])
    return f"\\X2\\{code:04X}\\X0\\" if code <= 0xFFFF else f"\\X4\\{code:08X}\\X0\\"


def _named(label: Any, name: str) -> Any:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(one_line(name), True))
    return label


def _location(origin: complex, z: float, axis: complex = 1 + 0j) -> Any:
    move = gp_Trsf()
    move.SetRotation(gp_Ax1(), phase(axis))
    move.SetTranslationPart(gp_Vec(origin.real, origin.imag, z))
    return TopLoc_Location(move)


def _solid(plate: Plate, scale: float) -> Any:
    """Openings are inner edges of the face; only those that run into each other need cutting out of it."""
    merged = {opening for pair in combinations(plate.openings, 2) if wall(*pair) <= 0 for opening in pair}
    builder = BRepBuilderAPI_MakeFace(gp_Pln(), _wire(plate.outline, scale))
    for opening in (opening for opening in plate.openings if opening not in merged):
        builder.Add(TopoDS.Wire(_wire(opening.loop, scale).Reversed()))
    face = builder.Face()
    for opening in (opening for opening in plate.openings if opening in merged):
        face = BRepAlgoAPI_Cut(face, BRepBuilderAPI_MakeFace(gp_Pln(), _wire(opening.loop, scale)).Face()).Shape()
    return BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, scale * plate.thickness)).Shape()


def _wire(loop: Loop, scale: float) -> Any:
    """A loop of arcs alone is a circle, and becomes one edge, so that a hole is one face."""

    def point(at: complex) -> Any:
        return gp_Pnt(scale * at.real, scale * at.imag, 0)

    wire = BRepBuilderAPI_MakeWire()
    for edge in loop:
        if isinstance(edge, Arc):
            circle = gp_Circ(gp_Ax2(point(edge.centre), gp_Dir(0, 0, 1), gp_Dir(1, 0, 0)), scale * edge.radius)
            if all(isinstance(other, Arc) for other in loop):
                return BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(circle).Edge()).Wire()
            wire.Add(BRepBuilderAPI_MakeEdge(circle, edge.start_angle, edge.start_angle + edge.sweep).Edge())
        else:
            wire.Add(BRepBuilderAPI_MakeEdge(point(edge.start), point(edge.end)).Edge())
    return wire.Wire()
