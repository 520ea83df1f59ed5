"""How poses shift when dimensions change a little and the drives stay: one Newton step on the joint equations."""

import numpy as np

from .arrays import Complexes, Floats
from .chain import Chain, Shapes
from .equations import Equations, columns, moved
from .mobility import RANK
from .motion import Motion, solution_of


class Linearised:
    """A motion with its Jacobians inverted once, so that each change costs a product."""

    def __init__(self, motion: Motion) -> None:
        self._mechanism = motion.mechanism
        chain = Chain(self._mechanism, weld=False)
        equations, self._frames = Equations(chain), solution_of(motion).frames(chain)
        self._inputs = equations.inputs(self._frames)
        self._inverse = np.linalg.pinv(columns(equations.jacobian(self._frames), slice(1, None)), RANK)
        self._points = chain.points_at(self._frames)

    def shifts(self, shapes: Shapes) -> tuple[dict[str, Complexes], dict[str, Floats]]:
        """How far each point moves, and each link turns, if the links have these slightly different shapes."""
        chain = Chain(self._mechanism, weld=False, shapes=shapes)
        step = -np.einsum("pcr,pr->pc", self._inverse, Equations(chain).residual(self._frames, self._inputs))
        frames = moved(self._frames, slice(1, None), step, chain.size)
        turns = np.angle(frames.rotation / self._frames.rotation)
        points = {name: at - self._points[name] for name, at in chain.points_at(frames).items()}
        return points, {link: turns[:, body] for link, body in chain.body_of.items()}
