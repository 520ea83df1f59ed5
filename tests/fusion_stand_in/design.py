"""The design, its parameters, components and extrusions."""

import re
from cmath import rect

import numpy as np

from .base import Collection, Strict, need
from .core import Attributes, Matrix3D, ValueInput
from .joints import AsBuiltJoints
from .sketch import Profile, Sketches, _area


class DistanceUnits:
    MillimeterDistanceUnits, CentimeterDistanceUnits, MeterDistanceUnits, InchDistanceUnits, FootDistanceUnits = range(
        5
    )


class DesignTypes:
    DirectDesignType, ParametricDesignType = range(2)


class DesignIntentTypes:
    PartDesignIntentType, AssemblyDesignIntentType, HybridDesignIntentType = range(3)


class FeatureOperations:
    NewBodyFeatureOperation = 3


class ExtentDirections:
    PositiveExtentDirection = 0


class UserParameter(Strict):
    pass


class UserParameters(Collection):
    def add(self, name, value, units, comment):
        need(isinstance(value, ValueInput) and units in ("mm", "cm", "m", "in", "ft"), "a value and a unit are needed")
        if not re.fullmatch(r"[A-Za-z]\w{3,}", name, re.ASCII) or self.itemByName(name):
            raise RuntimeError("3 : the parameter's name is not valid")
        return self._add(UserParameter(name=name, value=value.realValue, unit=units, comment=comment))

    def itemByName(self, name):
        return next((parameter for parameter in self._items if parameter.name == name), None)


class DistanceExtentDefinition(Strict):
    @staticmethod
    def create(distance):
        return DistanceExtentDefinition(_value=distance)


class OffsetStartDefinition(Strict):
    @staticmethod
    def create(offset):
        return OffsetStartDefinition(_value=offset)


class ExtrudeFeatureInput(Strict):
    _writable = ("startExtent",)

    def setOneSideExtent(self, extent, direction):
        need(isinstance(extent, DistanceExtentDefinition) and direction == 0, "a distance upwards is needed")
        self._extent = extent
        return True


class ExtrudeFeatures(Collection):
    """Each item is a solid: the `_profile`, its `_area`, and the heights `_low` and `_high`."""

    def createInput(self, profile, operation):
        need(isinstance(profile, Profile) and profile._sketch._component is self._component, "not its own profile")
        need(operation == FeatureOperations.NewBodyFeatureOperation, "only new bodies are known")
        return ExtrudeFeatureInput(profile=profile)

    def add(self, input):
        evaluate, profile = self._component._design._evaluate, input.profile
        low, thickness = (evaluate(end._value.stringValue) for end in (input.startExtent, input._extent))
        area = _area(profile._outer) - sum(map(_area, profile._inner))
        return self._add(Strict(_profile=profile, _area=area, _low=low, _high=low + thickness))


class Features(Strict):
    pass


class Occurrence(Strict):
    """`_pose` is x, y and the angle; `_home` is the pose that it goes back to."""

    _writable = ("isGrounded", "isGroundToParent")

    @property
    def transform2(self):
        x, y, angle = self._pose
        cos, sin = np.cos(angle), np.sin(angle)
        return Matrix3D(_cells=np.array([[cos, -sin, 0, x], [sin, cos, 0, y], [0, 0, 1, 0], [0, 0, 0, 1]]))

    def _world(self, local):
        return complex(*self._pose[:2]) + rect(1, self._pose[2]) * local

    def _local(self, world):
        return (world - complex(*self._pose[:2])) / rect(1, self._pose[2])


class Occurrences(Collection):
    def addNewComponent(self, transform):
        if self._design.designIntent != DesignIntentTypes.HybridDesignIntentType:
            raise RuntimeError("3 : a Part can have only one component")
        pose = transform._pose()
        new = Occurrence(_pose=pose, _home=pose, component=Component(self._design))
        vars(new).update(attributes=Attributes(new, self._design), isGrounded=False, isGroundToParent=True)
        return self._add(new)


class Component(Strict):
    _writable = ("name",)

    def __init__(self, design):
        super().__init__(
            _design=design,
            attributes=Attributes(self, design),
            occurrences=Occurrences(_design=design),
            xYConstructionPlane=Strict(),
            sketches=Sketches(_component=self),
            features=Features(extrudeFeatures=ExtrudeFeatures(_component=self)),
            joints=Collection(),
            asBuiltJoints=AsBuiltJoints(_design=design),
        )

    def transformOccurrences(self, occurrences, transforms, ignoreJoints):
        need(self is self._design.rootComponent and ignoreJoints is True, "only the root places, ignoring joints")
        for occurrence, transform in zip(occurrences, transforms, strict=True):
            occurrence._pose = transform._pose()
        self._design._moved = True
        return True


class Snapshots(Strict):
    @property
    def hasPendingSnapshot(self):
        return self._design._moved

    def revertPendingSnapshot(self):
        need(self._design._moved, "no position is pending")
        for occurrence in self._design.rootComponent.occurrences._items:
            occurrence._pose = occurrence._home
        self._design._moved, self._design._driven = False, {}


class FusionUnitsManager(Strict):
    _writable = ("distanceDisplayUnits",)


class Design(Strict):
    _writable = ("designIntent", "designType")

    def __init__(self, quirks):
        super().__init__(_quirks=quirks, _attributes=[], _driven={}, _moved=False)
        super().__init__(
            designIntent=DesignIntentTypes.PartDesignIntentType,
            fusionUnitsManager=FusionUnitsManager(),
            userParameters=UserParameters(),
            rootComponent=Component(self),
            snapshots=Snapshots(_design=self),
        )

    @staticmethod
    def cast(arg):
        return arg if isinstance(arg, Design) else None

    def findAttributes(self, groupName, attributeName):
        return tuple(a for a in self._attributes if (a.groupName, a.name) == (groupName, attributeName))

    def _evaluate(self, expression):
        """A user parameter, alone or times a number."""
        match = re.fullmatch(r"(\w+)(?: \* \((-?[\d.]+)\))?", expression)
        need(match and self.userParameters.itemByName(match[1]), f"{expression!r} is no known expression")
        return self.userParameters.itemByName(match[1]).value * float(match[2] or 1)
