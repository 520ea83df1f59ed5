"""The frames of an SDF file: its models, links, joints and named frames, each placed relative to another."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import unknown
from mechio_solvers.findings import Finding

from ..markup import Element, attribute, child, fault
from ..spatial import Mount
from .documents import WORLD, Includes, not_beside
from .extensions import is_true, sdf_pose

MODEL = "__model__"
_MAX_DEPTH = 30


@dataclass(frozen=True)
class Scope:
    """A model or a world. Its names start with `prefix`, `frame` names its own frame, and `version` is its file's."""

    element: Element
    prefix: str
    frame: str
    version: tuple[int, ...]

    def full(self, name: str | None) -> str:
        """A name as it is used inside this scope, in full."""
        name = (name or "").strip()
        return self.frame if name in ("", MODEL) else WORLD if name == WORLD else self.prefix + name


@dataclass
class _Frame:
    element: Element
    pose: Floats
    relative_to: str
    attached_to: str | None
    """None for a link."""


class Frames:
    """Every frame by its full name. Names in the outermost model have no prefix, unless a world has several models."""

    def __init__(self, sdf: Element, path: Path) -> None:
        self.scopes: list[Scope] = []
        self.links: dict[str, Element] = {}
        self.joint_frames: dict[Element, str] = {}
        self.findings: list[Finding] = []
        self._frames: dict[str, _Frame] = {}
        self._placed: dict[str, Floats] = {WORLD: np.eye(4)}
        self._includes = Includes(path)
        top = next(sdf.iterchildren("model", "world"), None)
        if top is None:
            raise fault(sdf, "has no <model> or <world>; check that it is the right file")
        self._add_contents(
            Scope(top if top.tag == "world" else sdf, "", WORLD, _version(sdf)), path.resolve().parent, 0
        )

    def mount(self, element: Element, name: str) -> Mount:
        """A frame's place in the world, and the link that it moves with."""
        frame, body, seen = self._pose(element, name, WORLD), name, set()
        while body != WORLD and (holder := self._frame(element, body).attached_to) is not None:
            if holder in seen:
                raise fault(element, f"{name!r} is attached to itself; attach it to a link")
            body = holder
            seen.add(holder)
        return Mount(body, frame)

    def _frame(self, element: Element, name: str) -> _Frame:
        if name not in self._frames:
            raise fault(element, unknown("link or frame", name, self._frames))
        return self._frames[name]

    def _pose(self, element: Element, name: str, base: str) -> Floats:
        """A frame as seen from `base`, on which it must depend."""
        placed = self._placed if base == WORLD else {base: np.eye(4)}
        chain: dict[str, _Frame] = {}
        while name not in placed:
            if name in chain:
                raise fault(element, f"the pose of {name!r} is relative to itself; make it relative to a link")
            chain[name] = self._frame(element, name)
            element, name = chain[name].element, chain[name].relative_to
        pose = placed[name]
        for name, frame in reversed(chain.items()):
            pose = placed[name] = pose @ frame.pose
        return pose

    def _add(self, name: str, element: Element, scope: Scope, base: str, attached_to: str | None) -> None:
        if name in self._frames or name == WORLD:
            raise fault(element, f"{name!r} is defined twice; rename one")
        pose = element.find("pose")
        stated = None if pose is None else pose.get("relative_to")
        self._frames[name] = _Frame(element, sdf_pose(pose), scope.full(stated) if stated else base, attached_to)

    def _add_contents(self, scope: Scope, folder: Path, depth: int) -> None:
        self.scopes.append(scope)
        for link in scope.element.iterfind("link"):
            if (name := scope.full(attribute(link, "name"))) != WORLD:
                self._add(name, link, scope, scope.frame, None)
                self.links[name] = link
        models = list(self._models(scope, folder))
        jointed = [entry for entry in models if any(True for _ in entry[1].iter("joint", "include"))]
        is_alone = scope.frame == WORLD and len(jointed) == 1 and scope.element.find("joint") is None
        for placing, model, version, home in models:
            if depth > _MAX_DEPTH:
                raise fault(placing, f"is nested more than {_MAX_DEPTH} deep; check that no file includes itself")
            name = scope.full(placing.findtext("name") or attribute(model, "name"))
            name = f"{name} (model)" if name == WORLD or (is_alone and model is jointed[0][1]) else name
            is_merged = name.endswith(" (model)") or is_true(placing.get("merge"))
            self._add_model(
                Scope(model, scope.prefix if is_merged else f"{name}::", name, version), placing, scope, home, depth
            )
        for frame in scope.element.iterfind("frame"):
            holder = scope.full(frame.get("attached_to"))
            self._add(scope.full(attribute(frame, "name")), frame, scope, holder, holder)
        for joint in scope.element.iterfind("joint"):
            name, end = scope.full(attribute(joint, "name")), scope.full(child(joint, "child").text)
            name = f"{name} (joint)" if name in self.links else name  # Before SDF 1.7, these may share a name.
            self._add(name, joint, scope, end, end)
            self.joint_frames[joint] = name

    def _add_model(self, inner: Scope, placing: Element, outer: Scope, folder: Path, depth: int) -> None:
        """`placing` is the model itself, or the `<include>` that may give it another pose."""
        model, first = inner.element, len(self.links)
        self._add(inner.frame, placing if placing.find("pose") is not None else model, outer, outer.frame, WORLD)
        self._add_contents(inner, folder, depth + 1)
        frame, canonical = self._frames[inner.frame], model.get("canonical_link")
        frame.attached_to = inner.full(canonical) if canonical else next(iter(list(self.links)[first:]), WORLD)
        if anchor := placing.findtext("placement_frame") or model.get("placement_frame"):
            frame.pose = frame.pose @ np.linalg.inv(self._pose(placing, inner.full(anchor), inner.frame))

    def _models(self, scope: Scope, folder: Path) -> Iterator[tuple[Element, Element, tuple[int, ...], Path]]:
        """Each model in a scope: the element that places it, the model, and its file's version and folder."""
        for element in scope.element.iterchildren("model", "include"):
            if element.tag == "model":
                yield element, element, scope.version, folder
                continue
            uri = (child(element, "uri").text or "").strip()
            name = uri.removeprefix("model://").removeprefix("package://").removeprefix("file://")
            if (path := self._includes.find([name, f"{name}/model.sdf"], folder)) is not None:
                root = self._includes.open(element, path, "sdf")
                yield element, child(root, "model"), _version(root), path.parent
            elif scope.frame == WORLD:
                self.findings.append(Finding("include-not-read", str(fault(element, not_beside(uri)))))
            else:
                raise fault(element, not_beside(uri))


def _version(sdf: Element) -> tuple[int, ...]:
    return tuple(int(part) for part in sdf.get("version", "").split(".") if part.isdecimal() and len(part) < 5) or (
        1,
        7,
    )
