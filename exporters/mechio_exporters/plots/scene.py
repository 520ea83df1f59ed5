"""What a drawing needs to know of a mechanism, whether it was solved or not."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechio_solvers.arrays import Complexes
from mechio_solvers.errors import MechioError
from mechio_solvers.geometry import closed_pose
from mechio_solvers.model import Mechanism, Slider
from mechio_solvers.motion import Motion

Pose = Mapping[str, complex]


def pose_of(motion: Motion, index: int) -> Pose:
    """Where every point is in one pose of a motion."""
    return {name: complex(*point.position[index]) for name, point in motion.points.items()}


@dataclass(frozen=True)
class Scene:
    """The `paths` of all points, the `poses` to draw (the main one first), and the sense in which each drive starts."""

    mechanism: Mechanism
    paths: Mapping[str, Complexes]
    poses: tuple[Pose, ...]
    senses: tuple[float, ...] = ()

    @classmethod
    def moving(cls, motion: Motion, *poses: Pose) -> "Scene":
        """A motion, shown in `poses` or else in its first. Positions that are no sequence in time leave no paths."""
        poses = poses or (pose_of(motion, 0),)
        if not np.ptp(motion.time):
            return cls.at_rest(motion.mechanism, *poses)
        paths = {name: point.position @ np.array([1, 1j]) for name, point in motion.points.items()}
        senses = tuple(float(np.sign(drive.position[1] - drive.position[0])) for drive in motion.drives)
        return cls(motion.mechanism, paths, poses, senses)

    @classmethod
    def at_rest(cls, mechanism: Mechanism, *poses: Pose) -> "Scene":
        """A mechanism in `poses`; or else as drawn, with its loops closed if they can be."""
        if not poses:
            poses = (mechanism.pose,)
            with suppress(MechioError):
                poses = (closed_pose(mechanism),)
        return cls(mechanism, {name: np.array([at]) for name, at in poses[0].items()}, poses)

    @cached_property
    def visited(self) -> dict[str, Complexes]:
        """Every place that each point takes, on its path or in a pose."""
        return {name: np.append(path, [pose[name] for pose in self.poses]) for name, path in self.paths.items()}

    @cached_property
    def shown(self) -> tuple[str, ...]:
        """All points but those that only mark a fixed guide, which is drawn where its slider runs."""
        m = self.mechanism
        marks = {end for slider in m.sliders for end in slider.line if m.owners[end] == (m.ground,)}
        return tuple(point for point in m.owners if point not in marks - {slider.point for slider in m.sliders})

    @cached_property
    def corners(self) -> Complexes:
        """The lower left and upper right of all that the points cover."""
        places = np.concatenate([self.visited[point] for point in self.shown])
        return np.array([complex(places.real.min(), places.imag.min()), complex(places.real.max(), places.imag.max())])

    @cached_property
    def symbol_size(self) -> float:
        """The unit of the symbols, in the mechanism's length unit."""
        return 0.018 * (float(abs(self.corners[1] - self.corners[0])) or self.mechanism.size)

    def hangs_from(self, pivot: str) -> bool:
        """Whether the links on a ground pivot stay below it, so that its support belongs above."""
        m = self.mechanism
        ends = {point for link in m.owners[pivot][1:] for point in m.link(link).points} - {pivot}
        return bool(ends) and all((self.visited[end].imag < self.poses[0][pivot].imag).all() for end in ends)

    def stroke(self, slider: Slider) -> tuple[float, float]:
        """A slider's least and greatest travel."""
        start, end, rider = (self.visited[point] for point in (*slider.line, slider.point))
        travel = ((rider - start) * np.exp(-1j * np.angle(end - start))).real
        return float(travel.min()), float(travel.max())
