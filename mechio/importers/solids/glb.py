"""Reading a binary glTF file as a viewer would play it: meshes on nodes, moved by the first animation."""

import json
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError

from ...files import read_bytes

_COMPONENTS = {5121: "u1", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC3": 3, "VEC4": 4}
_REST = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}
_TRIANGLES = 4
_MAX_POSES = 10_000_000
_PLAIN = "export it again without compression, with sampled keyframes"


@dataclass(frozen=True)
class Node:
    """Triangles in the node's own frame, and that frame in the world at each time, as 4 x 4 matrices. In metres."""

    name: str
    triangles: Floats
    poses: Floats


def read_glb(path: Path) -> tuple[Floats, list[Node]]:
    """The times of all keyframes, or just 0 where nothing moves, and the scene's nodes that have triangles."""
    data = read_bytes(path)
    if len(data) < 20 or data[:4] != b"glTF" or struct.unpack_from("<II", data, 4) != (2, len(data)):
        raise InputError("this is not a binary glTF 2 file, or it is cut short; export it again")
    end = 20 + struct.unpack_from("<I", data, 12)[0]
    try:
        with np.errstate(all="raise", under="ignore"):
            return _File(json.loads(data[20:end]), data[end + 8 :]).play()
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError) as error:
        cause = f"{type(error).__name__}: {str(error)[:80]}"
        raise InputError(f"the file breaks the rules of glTF ({cause}); export it again") from None


class _File:
    def __init__(self, content: dict[str, Any], binary: bytes) -> None:
        self._content, self._binary = content, binary
        if needed := content.get("extensionsRequired"):
            raise InputError(f"the extension {needed[0]} is not read; {_PLAIN}")
        self._tracks: dict[tuple[int, str], tuple[Floats, Floats]] = {}
        for animation in content.get("animations", [])[:1]:
            for channel in animation["channels"]:
                sampler, target = animation["samplers"][channel["sampler"]], channel["target"]
                if sampler.get("interpolation") == "CUBICSPLINE":
                    raise InputError(f"spline keyframes are not read; {_PLAIN}")
                time, values = self._array(sampler["input"])[:, 0], self._array(sampler["output"])
                if (np.diff(time) <= 0).any():
                    raise InputError("the times do not increase from frame to frame; export the file again")
                self._tracks[target["node"], target["path"]] = time, values
        self._time = np.unique(np.concatenate([time for time, _ in self._tracks.values()] or [np.zeros(1)]))
        if len(self._time) * len(content["nodes"]) > _MAX_POSES:
            raise InputError(f"the limit is {_MAX_POSES:,} keyframes times nodes; export fewer steps")

    def play(self) -> tuple[Floats, list[Node]]:
        content, found, seen = self._content, [], set()
        waiting = [(index, np.eye(4)) for index in content["scenes"][content.get("scene", 0)]["nodes"]]
        while waiting:
            index, parent = waiting.pop()
            if index in seen:
                raise InputError(f"node {index} has two parents; export the file again")
            seen.add(index)
            node, poses = content["nodes"][index], parent @ self._local(index)
            waiting += [(child, poses) for child in node.get("children", [])]
            if "mesh" in node and (triangles := self._triangles(content["meshes"][node["mesh"]])):
                found.append(Node(str(node.get("name", f"node {index}")), np.concatenate(triangles), poses))
        return self._time, found[::-1]

    def _triangles(self, mesh: dict[str, Any]) -> list[Floats]:
        found = []
        for part in (part for part in mesh["primitives"] if part.get("mode", _TRIANGLES) == _TRIANGLES):
            points = self._array(part["attributes"]["POSITION"])
            corners = points[self._array(part["indices"])[:, 0].astype(int)] if "indices" in part else points
            found.append(corners.reshape(-1, 3, 3))
        return found

    def _local(self, index: int) -> Floats:
        """A node's frame in its parent's at each time."""
        node, matrix = self._content["nodes"][index], np.tile(np.eye(4), (len(self._time), 1, 1))
        if "matrix" in node:
            return np.asarray(matrix @ np.array(node["matrix"], float).reshape(4, 4).T)
        shift, turn, scale = (self._track(index, path, node.get(path, rest)) for path, rest in _REST.items())
        turn = turn / np.linalg.norm(turn, axis=1, keepdims=True)
        twist = np.cross(np.eye(3), turn[:, None, :3])
        matrix[:, :3, :3] = (np.eye(3) + 2 * turn[:, 3, None, None] * twist + 2 * twist @ twist) * scale[:, None]
        matrix[:, :3, 3] = shift
        return matrix

    def _track(self, index: int, path: str, rest: Any) -> Floats:
        time, values = self._tracks.get((index, path), (np.zeros(1), np.array([rest], float)))
        if path == "rotation":
            values = values * np.cumprod([1, *np.where((values[1:] * values[:-1]).sum(axis=1) < 0, -1, 1)])[:, None]
        return np.column_stack([np.interp(self._time, time, column) for column in values.T])

    def _array(self, index: int) -> Floats:
        accessor = self._content["accessors"][index]
        if "sparse" in accessor or accessor.get("normalized"):
            raise InputError(f"sparse and quantised data are not read; {_PLAIN}")
        view = self._content["bufferViews"][accessor["bufferView"]]
        kind, width = np.dtype(_COMPONENTS[accessor["componentType"]]), _WIDTHS[accessor["type"]]
        start = view.get("byteOffset", 0) + accessor.get("byteOffset", 0)
        strides = max(view.get("byteStride", 0), width * kind.itemsize), kind.itemsize
        values: Floats = np.ndarray((accessor["count"], width), kind, self._binary, start, strides).astype(float)
        if not values.size or not (np.abs(values) < 1e12).all():
            raise InputError(f"accessor {index} is empty or holds numbers that are not finite; export the file again")
        return values
