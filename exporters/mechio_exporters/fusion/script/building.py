"""Builds the design: a component for each link, its plate, and the joints."""

from typing import Any

import adsk.core
import adsk.fusion

from .assembly import Data, Placement, flat, tag
from .parameters import Parameters
from .sketching import LinkSketch

_DISPLAY_UNITS = {
    "mm": adsk.fusion.DistanceUnits.MillimeterDistanceUnits,
    "cm": adsk.fusion.DistanceUnits.CentimeterDistanceUnits,
    "m": adsk.fusion.DistanceUnits.MeterDistanceUnits,
    "in": adsk.fusion.DistanceUnits.InchDistanceUnits,
    "ft": adsk.fusion.DistanceUnits.FootDistanceUnits,
}


def _shown(units: str) -> str:
    return units if units in _DISPLAY_UNITS else "mm"


def new_design(app: adsk.core.Application, units: str) -> adsk.fusion.Design:
    """An empty design with a timeline, which takes both components and features."""
    app.documents.add(adsk.core.DocumentTypes.FusionDesignDocumentType)  # type: ignore[arg-type, call-arg]
    design = adsk.fusion.Design.cast(app.activeProduct)
    if hasattr(design, "designIntent"):
        design.designIntent = hybrid = adsk.fusion.DesignIntentTypes.HybridDesignIntentType  # type: ignore[attr-defined]
        if design.designIntent != hybrid:
            raise RuntimeError(
                "a new design is not Hybrid. Make Hybrid the default type in Preferences, and run again."
            )
    design.designType = adsk.fusion.DesignTypes.ParametricDesignType  # type: ignore[assignment]
    design.fusionUnitsManager.distanceDisplayUnits = _DISPLAY_UNITS[_shown(units)]  # type: ignore[assignment]
    return design


def build(design: adsk.fusion.Design, data: Data, digest: str) -> list[str]:
    """Returns a remark for each thing that Fusion would not make as asked."""
    builder = _Builder(design, data)
    for component in data["components"]:
        builder.add_component(component)
    for joint in data["joints"]:
        builder.add_joint(joint)
    tag(design.rootComponent.attributes, "design", digest)
    return builder.remarks


def _spans(box: adsk.core.BoundingBox3D, places: list[complex], margin: float) -> bool:
    low, high = flat(box.minPoint) - margin * (1 + 1j), flat(box.maxPoint) + margin * (1 + 1j)
    return all(low.real <= at.real <= high.real and low.imag <= at.imag <= high.imag for at in places)


class _Builder:
    def __init__(self, design: adsk.fusion.Design, data: Data) -> None:
        self.root, self.size = design.rootComponent, data["size"]
        self.parameters = Parameters(design, _shown(data["units"]))
        self.occurrences: dict[str, adsk.fusion.Occurrence] = {}
        self.sketches: dict[str, LinkSketch] = {}
        self.remarks: list[str] = []

    def add_component(self, data: Data) -> None:
        name = data["name"]
        occurrence = self.occurrences[name] = self.root.occurrences.addNewComponent(
            Placement.of(data["placement"]).matrix
        )
        occurrence.component.name = name
        tag(occurrence.attributes, "component", name)
        if hasattr(occurrence, "isGroundToParent"):
            occurrence.isGroundToParent = False
        occurrence.isGrounded = data["grounded"]
        self.sketches[name] = LinkSketch(occurrence.component, data, self.parameters, self.size)
        if data["plate"]:
            self._extrude(occurrence.component, self.sketches[name].sketch, data)

    def _extrude(self, component: adsk.fusion.Component, sketch: adsk.fusion.Sketch, data: Data) -> None:
        """Each hole is a profile too, in no set order; the plate is the one that reaches all round the outline."""
        plate = data["plate"]
        corners = [complex(*segment["start"]) for segment in plate["outline"]]
        profiles = (sketch.profiles.item(index) for index in range(sketch.profiles.count))
        profile = next((each for each in profiles if _spans(each.boundingBox, corners, 1e-4 * self.size)), None)
        if profile is None:
            self.remarks.append(f"{data['name']} has no solid: Fusion finds no profile in its outline.")
            return
        thickness = self.parameters.shared("plateThickness", plate["thickness"])
        height = f"{thickness} * ({plate['z'] / plate['thickness']:.9f})"
        expression, extrudes = adsk.core.ValueInput.createByString, component.features.extrudeFeatures
        extrusion = extrudes.createInput(profile, adsk.fusion.FeatureOperations.NewBodyFeatureOperation)  # type: ignore[arg-type]
        extent = adsk.fusion.DistanceExtentDefinition.create(expression(thickness))
        extrusion.setOneSideExtent(extent, adsk.fusion.ExtentDirections.PositiveExtentDirection)  # type: ignore[arg-type, call-arg]
        extrusion.startExtent = adsk.fusion.OffsetStartDefinition.create(expression(height))
        extrudes.add(extrusion)

    def add_joint(self, data: Data) -> None:
        """A revolute joint that Fusion refuses, as it may where a loop closes, is tried as a cylindrical one."""
        cause = ""
        for kind in ("revolute", "cylindrical") if data["kind"] == "revolute" else (data["kind"],):
            try:
                joint = self.root.asBuiltJoints.add(self._joint_input(data, kind))
            except RuntimeError as error:
                joint, cause = None, f" ({error})"
            if joint:
                joint.name = data["name"]
                tag(joint.attributes, "joint", data["name"])
                if kind != data["kind"]:
                    self.remarks.append(f"{data['name']} is {kind}, because Fusion refused a revolute joint{cause}.")
                return
        self.remarks.append(f"Fusion refused the joint {data['name']}{cause}.")

    def _joint_input(self, data: Data, kind: str) -> adsk.fusion.AsBuiltJointInput:
        child, parent = self.occurrences[data["child"]], self.occurrences[data["parent"]]
        point = self.sketches[data["child"]].points[data["point"]].createForAssemblyContext(child)
        joint = self.root.asBuiltJoints.createInput(child, parent, adsk.fusion.JointGeometry.createByPoint(point))
        directions: Any = adsk.fusion.JointDirections
        if kind == "revolute":
            made = joint.setAsRevoluteJointMotion(directions.ZAxisJointDirection)  # type: ignore[call-arg]
        elif kind == "cylindrical":
            made = joint.setAsCylindricalJointMotion(directions.ZAxisJointDirection)  # type: ignore[call-arg]
        else:
            line = self.sketches[data["parent"]].guide_line(*data["line"]).createForAssemblyContext(parent)
            made = joint.setAsSliderJointMotion(directions.CustomJointDirection, line)
        if not made:
            raise RuntimeError(f"it cannot be {kind}")
        return joint
