"""Reads the `.linkage2` files of David Rector's Linkage."""

from dataclasses import replace
from pathlib import Path

from mechio_solvers.model import Mechanism

from ..draft import Draft
from ..markup import xml_text
from ..options import ReadOptions
from .bodies import Bodies
from .document import read_document
from .inputs import driven, read_inputs
from .rounding import equalise_lengths
from .sliders import add_sliders
from .stops import within_reach

_MAX_BYTES = 20 * 2**20
_ROUNDING = 0.005 * 0.0254 / 96
"""The misfit, in metres, that Linkage itself overlooks."""


def read(path: Path, options: ReadOptions) -> Mechanism:
    """The mechanism on a file's mechanism layer, in the unit that the file displays."""
    document = read_document(xml_text(path, _MAX_BYTES))
    equalise_lengths(document)
    draft = Draft(path.stem, options.units or document.units, findings=document.findings)
    bodies = Bodies(document, draft)
    add_sliders(bodies)
    inputs = read_inputs(bodies)
    mechanism = draft.build()
    findings = tuple(finding for finding in mechanism.findings if finding.gap is None or finding.gap > _ROUNDING)
    return within_reach(driven(replace(mechanism, findings=findings), inputs))
