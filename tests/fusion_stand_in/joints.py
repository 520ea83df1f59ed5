"""As-built joints, and Newton's method to keep them closed when one is driven. It shares no code with mechio."""

from cmath import rect

import numpy as np

from .base import Collection, Strict, need
from .core import Attributes, Point3D, Vector3D
from .sketch import SketchLine, SketchPoint

_REVOLUTE, _SLIDER, _CYLINDRICAL = 1, 2, 3


class JointDirections:
    XAxisJointDirection, YAxisJointDirection, ZAxisJointDirection, CustomJointDirection = range(4)


class FeatureHealthStates:
    HealthyFeatureHealthState, WarningFeatureHealthState, ErrorFeatureHealthState = range(3)


def _world(proxy, kind, place):
    need(isinstance(getattr(proxy, "nativeObject", None), kind), f"the proxy of a {kind.__name__} is needed")
    return proxy.assemblyContext._world(place(proxy.nativeObject))


class JointGeometry(Strict):
    @staticmethod
    def createByPoint(point):
        return JointGeometry(origin=Point3D._at(_world(point, SketchPoint, lambda native: native._at)))


class AsBuiltJointInput(Strict):
    def _turning(self, kind, rotationAxis):
        need(rotationAxis == JointDirections.ZAxisJointDirection, "pins lie along z")
        self._kind = kind
        return True

    def setAsRevoluteJointMotion(self, rotationAxis):
        return self._turning(_REVOLUTE, rotationAxis)

    def setAsCylindricalJointMotion(self, rotationAxis):
        return self._turning(_CYLINDRICAL, rotationAxis)

    def setAsSliderJointMotion(self, sliderDirection, customSliderDirectionEntity):
        need(sliderDirection == JointDirections.CustomJointDirection, "a line needs the custom direction")
        start, end = _world(customSliderDirectionEntity, SketchLine, SketchLine._path)
        self._kind, self._direction = _SLIDER, (end - start) / abs(end - start)
        return True


class _Motion(Strict):
    def _drive(self, value):
        self._joint._joints._drive(self._joint, value)


class RevoluteJointMotion(_Motion):
    _writable = ("rotationValue",)
    rotationValue = property(fset=_Motion._drive)
    rotationAxisVector = Vector3D(x=0.0, y=0.0, z=1.0)


class SliderJointMotion(_Motion):
    _writable = ("slideValue",)
    slideValue = property(fset=_Motion._drive)

    @property
    def slideDirectionVector(self):
        direction = self._joint._direction * rect(1, self._joint.occurrenceTwo._pose[2])
        return Vector3D(x=direction.real, y=direction.imag, z=0.0)


class TimelineObject(Strict):
    pass


class AsBuiltJoint(Strict):
    """It holds the two occurrences as they stood when it was made."""

    _writable = ("name", "isSuppressed")

    def __init__(self, joints, given):
        one, two, at = given.occurrenceOne, given.occurrenceTwo, given.geometry.origin
        slides = given._kind == _SLIDER
        super().__init__(
            _joints=joints,
            _places=[side._local(complex(at.x, at.y)) for side in (one, two)],
            _angle=one._pose[2] - two._pose[2],
            _direction=given._direction / rect(1, two._pose[2]) if slides else None,
            occurrenceOne=one,
            occurrenceTwo=two,
            geometry=given.geometry,
            jointMotion=(SliderJointMotion if slides else RevoluteJointMotion)(_joint=self, jointType=given._kind),
            attributes=Attributes(self, joints._design),
            timelineObject=TimelineObject(healthState=0, errorOrWarningMessage=""),
            isSuppressed=False,
        )

    def _state(self, size):
        """Two misfits, and the joint's value. Lengths are shares of `size`."""
        one, two = self.occurrenceOne, self.occurrenceTwo
        gap = (one._world(self._places[0]) - two._world(self._places[1])) / size
        turn = one._pose[2] - two._pose[2] - self._angle
        if self._direction is None:
            return gap.real, gap.imag, turn
        gap /= self._direction * rect(1, two._pose[2])
        return gap.imag, turn, gap.real


class AsBuiltJoints(Collection):
    def createInput(self, occurrenceOne, occurrenceTwo, geometry):
        need(occurrenceOne is not occurrenceTwo and isinstance(geometry, JointGeometry), "two occurrences and a place")
        return AsBuiltJointInput(occurrenceOne=occurrenceOne, occurrenceTwo=occurrenceTwo, geometry=geometry)

    def add(self, input):
        joined = {input.occurrenceOne}
        for joint in self._items * self.count:
            if joined & (pair := {joint.occurrenceOne, joint.occurrenceTwo}):
                joined |= pair
        if input.occurrenceTwo in joined and input._kind in self._design._quirks.refused_joints:
            raise RuntimeError("2 : the joint conflicts with others")
        return self._add(AsBuiltJoint(self, input))

    def _drive(self, driven, value):
        """Other joints that have been driven keep their values. A value that cannot be reached is ignored."""
        design, quirks = self._design, self._design._quirks
        if abs(value) > quirks.stuck_beyond:
            return
        occurrences = design.rootComponent.occurrences._items
        moving = [each for each in occurrences if not (each.isGrounded or each.isGroundToParent)]
        size = max(abs(place) for joint in self._items for place in joint._places) or 1.0
        held = design._driven | {driven: quirks.sense * value / (1 if driven._direction is None else size)}
        start, scale = np.array([each._pose for each in moving]), np.array([size, size, 1])

        def misfits(change):
            for occurrence, pose in zip(moving, start + change.reshape(-1, 3) * scale, strict=True):
                occurrence._pose = pose
            states = {joint: joint._state(size) for joint in self._items if not joint.isSuppressed}
            closure = [misfit for state in states.values() for misfit in state[:2]]
            return np.array(closure + [states[joint][2] - wanted for joint, wanted in held.items()])

        change = np.zeros(start.size)
        for _ in range(30 if moving else 0):
            if np.abs(now := misfits(change)).max() < 1e-13:
                design._driven, design._moved = held, True
                return
            slopes = np.array([misfits(change + step) - now for step in 1e-7 * np.eye(change.size)]).T / 1e-7
            change -= np.linalg.lstsq(slopes, now)[0]
        misfits(0 * change)
