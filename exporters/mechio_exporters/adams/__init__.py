"""Adams: one model, written as a View command file (.cmd) and as a Solver dataset (.adm) with its commands (.acf)."""

from mechio_solvers.model import Mechanism

from ..output import Options, Output
from .assembly import Assembly
from .dataset import dataset, solver_commands
from .view import view_commands


def write(mechanism: Mechanism, options: Options) -> Output:
    """The three files."""
    model = Assembly(mechanism)
    files = {
        ".cmd": view_commands(model, options.steps),
        ".adm": dataset(model),
        ".acf": solver_commands(model, options.stem, options.steps),
    }
    return Output({end: "\n".join([*lines, ""]).encode() for end, lines in files.items()}, model.findings)
