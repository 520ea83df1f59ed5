"""Building a binary glTF 2.0 file."""

import json
import struct
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .colours import Colour

_FLOAT, _UNSIGNED_INT = 5126, 5125
_VERTICES, _INDICES = 34962, 34963
_LINE_STRIP = 3
_TYPES = {1: "SCALAR", 3: "VEC3", 4: "VEC4"}


class Glb:
    """Each method adds an item and returns its index."""

    def __init__(self) -> None:
        self._lists: dict[str, list[dict[str, Any]]] = {}
        self._binary = bytearray()
        self._materials: dict[Colour, int] = {}

    def add(self, kind: str, **item: Any) -> int:
        """An item of one of the file's lists. Empty lists, which glTF forbids, are left out of it."""
        items = self._lists.setdefault(kind, [])
        items.append({key: value for key, value in item.items() if value != []})
        return len(items) - 1

    def accessor(self, values: ArrayLike, target: int | None = None) -> int:
        """Numbers or rows of them, in single precision unless they are indices."""
        array = np.array(values, "<u4" if target == _INDICES else "<f4")
        array = array.reshape(len(array), -1)
        place = {"byteOffset": len(self._binary), "byteLength": array.nbytes} | ({"target": target} if target else {})
        self._binary += array.tobytes()
        return self.add(
            "accessors",
            bufferView=self.add("bufferViews", buffer=0, **place),
            componentType=_UNSIGNED_INT if target == _INDICES else _FLOAT,
            count=len(array),
            type=_TYPES[array.shape[1]],
            min=array.min(axis=0).tolist(),
            max=array.max(axis=0).tolist(),
        )

    def mesh(self, name: str, colour: Colour, points: ArrayLike, triangles: ArrayLike | None = None) -> int:
        """Triangles, which viewers shade flat as they have no normals; or without them, a line through the points."""
        if colour not in self._materials:
            linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour]
            surface = {"baseColorFactor": [*linear, 1.0], "metallicFactor": 0.1, "roughnessFactor": 0.6}
            self._materials[colour] = self.add("materials", pbrMetallicRoughness=surface)
        shape = (
            {"mode": _LINE_STRIP} if triangles is None else {"indices": self.accessor(np.ravel(triangles), _INDICES)}
        )
        primitive = {"attributes": {"POSITION": self.accessor(points, _VERTICES)}, "material": self._materials[colour]}
        return self.add("meshes", name=name, primitives=[primitive | shape])

    def content(self, root: int) -> bytes:
        """The file, whose scene is the node `root`."""
        head = {"asset": {"version": "2.0", "generator": "mechio"}, "scene": 0, "scenes": [{"nodes": [root]}]}
        text = json.dumps(head | self._lists | {"buffers": [{"byteLength": len(self._binary)}]}).encode()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self._binary), b"BIN")
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks) + len(self._binary)) + chunks + self._binary
