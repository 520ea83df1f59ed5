"""An MJCF file being built, with the first keyframe that grows along with it."""

from lxml import etree

from ...markup import Element, add

_SECTIONS = "compiler option visual default custom worldbody tendon equality actuator keyframe"


class Document:
    """`state` holds each joint's position and speed at the start, and `controls` each actuator's input, in order."""

    def __init__(self, name: str) -> None:
        self._root = etree.Element("mujoco", model=name)
        self._sections = {tag: add(self._root, tag) for tag in _SECTIONS.split()}
        self.state: dict[str, tuple[float, float]] = {}
        self.controls: list[float] = []

    def __getitem__(self, section: str) -> Element:
        return self._sections[section]

    def actuator(self, kind: str, control: float, **attributes: object) -> None:
        """Add an actuator, and its input in the keyframe."""
        add(self["actuator"], kind, **attributes)
        self.controls.append(control)

    def finished(self) -> Element:
        """The root, with the keyframe and without empty sections."""
        states = [self.state[str(joint.get("name"))] for joint in self["worldbody"].iter("joint")]
        qpos, qvel = [state[0] for state in states], [state[1] for state in states]
        add(self["keyframe"], "key", name="start", qpos=qpos or None, qvel=qvel or None, ctrl=self.controls or None)
        for section in self._sections.values():
            if not len(section) and not section.attrib:
                self._root.remove(section)
        return self._root
