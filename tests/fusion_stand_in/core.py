"""The part of `adsk.core` that the script uses."""

import numpy as np

from .base import Collection, Strict, need


class DocumentTypes:
    FusionDesignDocumentType = 0


class Point3D(Strict):
    @staticmethod
    def create(x, y, z):
        need(all(isinstance(number, float) for number in (x, y, z)), "coordinates are floats")
        return Point3D(x=x, y=y, z=z)

    @staticmethod
    def _at(place):
        return Point3D(x=float(place.real), y=float(place.imag), z=0.0)


class Vector3D(Strict):
    def asArray(self):
        return self.x, self.y, self.z


class BoundingBox3D(Strict):
    pass


class Base:
    pass


class Matrix3D(Strict):
    @staticmethod
    def create():
        return Matrix3D(_cells=np.eye(4))

    def setWithArray(self, cells):
        self._cells = np.reshape(cells, (4, 4))
        return True

    def asArray(self):
        return tuple(self._cells.ravel().tolist())

    def _pose(self):
        """x, y and the angle of a rigid motion in the plane."""
        cells = self._cells
        need(np.allclose(cells[:3, :3] @ cells[:3, :3].T, np.eye(3)) and np.linalg.det(cells) > 0, "not rigid")
        need(np.allclose(cells[2:], np.eye(4)[2:]), "not in the plane")
        return np.array([cells[0, 3], cells[1, 3], np.arctan2(cells[1, 0], cells[0, 0])])


class ValueInput(Strict):
    @staticmethod
    def createByReal(realValue):
        return ValueInput(realValue=float(realValue), stringValue=None)

    @staticmethod
    def createByString(stringValue):
        return ValueInput(realValue=None, stringValue=stringValue)


class Attribute(Strict):
    pass


class Attributes(Collection):
    def __init__(self, parent, design):
        super().__init__(_parent=parent, _design=design)

    def add(self, groupName, name, value):
        need(isinstance(value, str), "an attribute holds text")
        attribute = Attribute(groupName=groupName, name=name, value=value, parent=self._parent)
        self._design._attributes.append(attribute)
        return self._add(attribute)

    def itemByName(self, groupName, name):
        return next((a for a in self._items if (a.groupName, a.name) == (groupName, name)), None)


class UserInterface(Strict):
    def messageBox(self, text, title=""):
        self._messages.append(text)


class Viewport(Strict):
    """`_shown` has the occurrences' poses at every refresh."""

    def fit(self):
        return True

    def refresh(self):
        occurrences = self._app.activeProduct.rootComponent.occurrences._items
        self._shown.append({each.component.name: each._pose.copy() for each in occurrences})


class Documents(Collection):
    def add(self, documentType):
        need(documentType == DocumentTypes.FusionDesignDocumentType, "not a design")
        self._add(self._new())


class Application(Strict):
    _running = None

    def __init__(self, design_class, quirks):
        super().__init__(
            documents=Documents(_new=lambda: design_class(quirks)),
            userInterface=UserInterface(_messages=[]),
            activeViewport=Viewport(_app=self, _shown=[]),
        )

    @staticmethod
    def get():
        return Application._running

    @property
    def activeProduct(self):
        return self.documents._items[-1] if self.documents.count else None

    @staticmethod
    def log(message):
        need(isinstance(message, str), "a message is text")
