"""Array types and plane geometry. A point or vector of the plane is a complex number, x + iy."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Value: TypeAlias = Any
"""A number or an array of them: whatever broadcasts against the poses being solved."""
Rates: TypeAlias = tuple[Value, Value, Value]
"""A quantity with its first and second derivatives."""

TURN = 2 * np.pi
MINUS_ONE, ZERO, HALF, ONE, TWO = (np.array(value) for value in (-1.0, 0.0, 0.5, 1.0, 2.0))
"""NumPy takes these faster than Python's own numbers, which shows when there are only a few hundred poses."""
_REAL = np.dtype(np.float64)


def dot(a: Value, b: Value) -> Value:
    """Scalar product."""
    return (a.conjugate() * b).real


def cross(a: Value, b: Value) -> Value:
    """Positive where `b` points to the left of `a`."""
    return (a.conjugate() * b).imag


def unit(a: Value) -> Value:
    """The direction of `a`."""
    return a / abs(a)


def direction(angle: Value) -> Complexes:
    """exp(i * angle), through the tangent of half the angle: one call of the maths library in place of two."""
    tangent = np.tan(angle * HALF)
    share, found = TWO / (tangent * tangent + ONE), np.empty(tangent.shape, complex)
    np.subtract(share, ONE, found.real)
    np.multiply(share, tangent, found.imag)
    return found


def wrap(angle: Value) -> Value:
    """The same angle in (-pi, pi]."""
    return np.pi - (np.pi - angle) % TURN


def as_xy(points: Complexes) -> Floats:
    """View complex points as (..., 2) coordinates, without a copy."""
    return points[..., None].view(_REAL)


def apex(a: Value, b: Value, from_a: Value, from_b: Value, side: Value) -> Value:
    """The point at given distances from `a` and `b`, left of a→b for `side` +1. A flat triangle stays exactly flat."""
    base = abs(b - a)
    along = (from_a**2 - from_b**2 + base**2) / (2 * base)
    height = np.sqrt(np.maximum(from_a**2 - along**2, 0.0))
    flat = triangle_slack(base, from_a, from_b) <= 1e-14 * (base + from_a + from_b)
    return a + (b - a) / base * (along + 1j * side * height * np.logical_not(flat))


def triangle_slack(a: Value, b: Value, c: Value) -> Value:
    """How far three lengths are from failing to form a triangle; negative where they fail."""
    return np.minimum(b + c - a, a - abs(b - c))


def best_fit(source: Value, target: Value) -> tuple[complex, complex]:
    """The shift and rotation that carry `source` points nearest to `target`: target ≈ shift + rotation * source."""
    a, b = np.asarray(source, complex), np.asarray(target, complex)
    moment = complex(np.vdot(a - a.mean(), b - b.mean()))
    rotation = unit(moment) if moment else 1 + 0j
    return complex(b.mean() - rotation * a.mean()), rotation
