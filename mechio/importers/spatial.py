"""Bodies and joints in space, as robot and multibody formats describe them. `planar` flattens them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.findings import Finding
from mechio_solvers.model import Spring

TENSOR = ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")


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

    def weigh(self, mass: float, frame: Floats, moments: Floats) -> None:
        """Set the mass properties from a tensor in a `frame` that is given relative to the body."""
        placed = self.frame @ frame
        self.mass, self.centre, self.inertia = mass, placed[:3, 3], placed[:3, :3] @ moments @ placed[:3, :3].T


@dataclass
class Joint:
    """`at` holds the joint's place on each of its two `bodies`; they differ in a model written unassembled.

    So may its two frames: `twist` is the rotation that aligns the second with the first. `limits` count from the
    pose as written.
    """

    name: str
    kind: JointKind
    bodies: tuple[str, str]
    at: tuple[Floats, Floats]
    axis: Floats | None = None
    driven: bool = False
    twist: Floats | None = None
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Mount:
    """A frame, in world axes, that moves with a body."""

    body: str
    frame: Floats

    @property
    def place(self) -> Floats:
        """The frame's origin."""
        return self.frame[:3, 3]

    def moved(self, local: Floats) -> "Mount":
        """A frame that is given in this one."""
        return Mount(self.body, self.frame @ local)


def joint_between(name: str, kind: JointKind, first: Mount, second: Mount, axis: Floats | None = None) -> Joint:
    """The joint that brings two frames together. `axis` is given in the first."""
    rotation = first.frame[:3, :3]
    joint = Joint(name, kind, (first.body, second.body), (first.place, second.place))
    joint.axis, joint.twist = None if axis is None else rotation @ axis, rotation @ second.frame[:3, :3].T
    return joint


@dataclass
class Model:
    """`metres` is the size of the file's length unit, and `units` the unit that the mechanism will have.

    `drive_labels` is set for files that mechio wrote, whose bodies' x axes are their links' own; `helpers` names
    the bodies that it added, which are no links. `springs` join markers.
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
    springs: list[Spring] = field(default_factory=list)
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


def quaternion(wxyz: Floats) -> Floats:
    """The rotation of a quaternion of any length but zero."""
    scaled = wxyz / np.abs(wxyz).max()
    w, x, y, z = scaled / np.linalg.norm(scaled)
    skew = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.asarray(np.eye(3) + 2 * w * skew + 2 * skew @ skew)


def tensor(moments: Sequence[float]) -> Floats:
    """The inertia tensor of six numbers in the order of `TENSOR`."""
    xx, xy, xz, yy, yz, zz = moments
    return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])


def transform(place: Floats, rotation: Floats | None = None) -> Floats:
    """A frame as a 4 by 4 matrix."""
    matrix = np.eye(4)
    matrix[:3, 3], matrix[:3, :3] = place, np.eye(3) if rotation is None else rotation
    return matrix
