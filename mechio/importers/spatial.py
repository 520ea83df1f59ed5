"""Bodies and joints in space, as robot and multibody formats describe them. `planar` flattens them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.findings import Finding


class JointKind(Enum):
    """What a joint is once it acts in a plane."""

    PIN = auto()
    """A hinge; with no axis, a ball."""
    SLIDE = auto()
    SLOT = auto()
    """A point of the second body on a line of the first."""
    FIXED = auto()


@dataclass
class Body:
    """Everything is in world axes and the file's length unit; `inertia` is about `centre`, in kg·m²."""

    name: str
    frame: Floats
    mass: float = 0.0
    centre: Floats = field(default_factory=lambda: np.zeros(3))
    inertia: Floats = field(default_factory=lambda: np.zeros((3, 3)))
    markers: dict[str, Floats] = field(default_factory=dict)

    def world(self, local: Floats) -> Floats:
        """A place given in the body's frame."""
        return np.asarray(self.frame[:3, :3] @ local + self.frame[:3, 3])

    def weigh(self, mass: float, frame: Floats, tensor: Floats) -> None:
        """Set the mass properties from a tensor in a `frame` that is given relative to the body."""
        placed = self.frame @ frame
        self.mass, self.centre, self.inertia = mass, placed[:3, 3], placed[:3, :3] @ tensor @ placed[:3, :3].T


@dataclass
class Joint:
    """`at` holds the joint's place on each of its two `bodies`; they differ in a model written unassembled."""

    name: str
    kind: JointKind
    bodies: tuple[str, str]
    at: tuple[Floats, Floats]
    axis: Floats | None = None
    driven: bool = False


@dataclass
class Model:
    """`metres` is the size of the file's length unit, and `units` the unit that the mechanism will have.

    `drive_labels` is set for files that mechio wrote, whose bodies' x axes are their links' own; `helpers` names
    the bodies that it added, which are no links.
    """

    name: str
    ground: str
    bodies: dict[str, Body]
    joints: list[Joint]
    metres: float = 1.0
    units: str = "mm"
    gravity: Floats | None = None
    normal: Floats | None = None
    helpers: set[str] = field(default_factory=set)
    drive_labels: object = None
    findings: list[Finding] = field(default_factory=list)


def about(axis: int, angle: float) -> Floats:
    """The rotation about x (0), y (1) or z (2)."""
    matrix, (i, j) = np.eye(3), ((axis + 1) % 3, (axis + 2) % 3)
    matrix[i, i] = matrix[j, j] = np.cos(angle)
    matrix[j, i], matrix[i, j] = np.sin(angle), -np.sin(angle)
    return matrix


def roll_pitch_yaw(angles: Floats) -> Floats:
    """The rotation about the fixed x, y and z axes in turn."""
    return about(2, angles[2]) @ about(1, angles[1]) @ about(0, angles[0])


def euler(axes: str, angles: Sequence[float]) -> Floats:
    """The rotation about the moving `axes` in turn, numbered from 1: "313" is z, x, z."""
    first, second, third = (about(int(axis) - 1, angle) for axis, angle in zip(axes, angles, strict=True))
    return first @ second @ third


def transform(place: Floats, rotation: Floats | None = None) -> Floats:
    """A frame as a 4 by 4 matrix."""
    matrix = np.eye(4)
    matrix[:3, 3], matrix[:3, :3] = place, np.eye(3) if rotation is None else rotation
    return matrix
