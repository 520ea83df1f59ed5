"""`verify`: is a file the same mechanism?"""

from mechio_solvers.errors import InputError
from mechio_solvers.model import Mechanism

from . import registry
from .description.quantities import length_in, quantity
from .files import PathLike, as_path, located
from .importers.options import Names, Pairs, ReadOptions
from .loading import as_mechanism, load
from .verification.mechanisms import compare
from .verification.report import Report


def verify(
    mechanism: Mechanism | PathLike,
    other: Mechanism | PathLike,
    *,
    tolerance: float | str | None = None,
    assume_units: str | None = None,
    join: Pairs = None,
    drive: Names = None,
    ground: str | None = None,
) -> Report:
    """Compare a file, or another mechanism, with this one: topology, dimensions, traced points and assembly branch.

    `tolerance` is a length; the default is 0.01 mm, or a thousandth of the longest link if that is less.
    The other keywords are those of `load`, for the file `other`.
    """
    ours = as_mechanism(mechanism)
    allowed = (
        min(1e-5 / ours.metres, ours.size / 1000)
        if tolerance is None
        else positive_length("tolerance", tolerance, ours)
    )
    if isinstance(other, Mechanism):
        return compare(ours, other, other.name, allowed)
    path = as_path(other)
    with located(path):
        entry = registry.of_file(path)
        if registry.is_picture(path):
            raise InputError("a printed sheet has nothing to measure; verify the DXF of the drawing")
        if (module := registry.checker(entry)) is not None:
            report: Report = module.check(ours, path, allowed, ReadOptions.given(assume_units, join, drive, ground))
            return report
        if not entry.reads:
            raise InputError(f"a file of this kind ({entry.name}) has nothing to measure; verify another export")
        theirs = load(path, assume_units=assume_units, join=join, drive=drive, ground=ground)
        return compare(ours, theirs, str(path), allowed)


def positive_length(name: str, value: float | str, mechanism: Mechanism) -> float:
    """An option that is a length, in the mechanism's unit."""
    with located(name):
        if (length := quantity(value, length_in(mechanism.units))) <= 0:
            raise InputError('this must be more than zero, like "0.01mm"')
    return length
