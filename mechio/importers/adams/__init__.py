"""Reads Adams models: View command files (.cmd), Solver datasets (.adm), and the .acf that names a dataset."""

from pathlib import Path

from mechio_solvers.model import Mechanism

from ...files import in_any_case, located, read_text
from ..options import ReadOptions
from .conversion import to_mechanism
from .dataset import apply_commands, dataset_of, read_dataset
from .model import MAX_BYTES, AdamsModel
from .view import read_view


def read(path: Path, options: ReadOptions) -> Mechanism:
    """The mechanism in an Adams model."""
    return to_mechanism(read_model(path), options)


def read_model(path: Path) -> AdamsModel:
    """The model as Adams has it. A dataset takes its end time from the .acf of the same name."""
    text, suffix = read_text(path, MAX_BYTES), path.suffix.casefold()
    if suffix == ".cmd":
        return read_view(text, path.stem)
    if suffix == ".acf":
        dataset = dataset_of(text, path)
        model = read_dataset(read_text(dataset, MAX_BYTES), dataset.stem)
        apply_commands(model, text)
        return model
    model = read_dataset(text, path.stem)
    commands = in_any_case(path.with_suffix(".acf"))
    if commands.is_file() and commands.stat().st_size > 2:
        with located(commands.name):
            apply_commands(model, read_text(commands, MAX_BYTES))
    return model
