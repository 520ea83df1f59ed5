"""What all of the stand-in's objects share. Names with a leading underscore are its own, and no part of the API."""

from dataclasses import dataclass, field
from typing import ClassVar


@dataclass
class Quirks:
    """Ways in which Fusion may behave, and faults to plant."""

    sense: int = 1
    """Which way driven joints count."""
    stuck_beyond: float = float("inf")
    """A driven joint ignores any value that is larger."""
    refused_joints: tuple[int, ...] = ()
    """The joint types that cannot close a loop."""
    wrong_holes: dict = field(default_factory=dict)
    """By component, how far the centre of its second hole lands from where it was asked for."""


class Misuse(AssertionError):
    """A call that Fusion would not take. It is none of the errors that the script handles."""


def need(condition, message):
    if not condition:
        raise Misuse(message)


class Strict:
    """Refuses to set a property that is not listed as writable; getting an unknown one fails by itself."""

    _writable: ClassVar = ()

    def __init__(self, **members):
        vars(self).update(members)

    def __setattr__(self, name, value):
        need(name.startswith("_") or name in self._writable, f"{type(self).__name__}.{name} cannot be set")
        super().__setattr__(name, value)


class Collection(Strict):
    """As in Fusion's stubs, it cannot be iterated over."""

    def __init__(self, items=(), **members):
        super().__init__(_items=list(items), **members)

    @property
    def count(self):
        return len(self._items)

    def item(self, index):
        return self._items[index]

    def _add(self, item):
        self._items.append(item)
        return item
