"""The `parts` format: every plate on one sheet, as DXF and SVG, with a bill of pins and levels."""

from mechio_solvers.findings import note
from mechio_solvers.model import Mechanism

from ..output import Options, Output
from ..plates import plates_of
from .bill import bill
from .files import as_dxf, as_svg
from .layout import lay_out
from .paths import oversize, paths_of


def write(mechanism: Mechanism, options: Options) -> Output:
    """The parts do not depend on the pose."""
    stack = plates_of(mechanism)
    layout = lay_out(stack)
    paths = paths_of(mechanism, stack, layout)
    files = {
        ".parts.dxf": as_dxf(paths),
        ".parts.svg": as_svg(paths),
        ".parts.txt": bill(mechanism, stack, layout.size),
    }
    size = f"{paths.size.real:.5g} x {paths.size.imag:.5g} {paths.units}"
    kerf = "half a kerf into the waste: turn the cutter's own offset off" if stack.sizes.kerf else "on the true edges"
    return Output(files, [note("layout", f"the sheet is {size}; paths lie {kerf}"), *stack.findings, *oversize(stack)])
