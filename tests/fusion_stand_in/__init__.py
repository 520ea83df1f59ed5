"""A stand-in for Fusion's `adsk` that keeps real geometry, in centimetres, and knows only the calls defined here.

It follows Autodesk's reference, and where that is silent takes the awkward choice: a new design is a Part, a new
occurrence is grounded to its parent, and holes come first among the profiles. It is no evidence of what Fusion does.
"""

import importlib
import sys
from types import ModuleType, SimpleNamespace

from . import core, design, joints, sketch
from .base import Quirks


def _module(name, *sources):
    module = ModuleType(name)
    for source in sources:
        vars(module).update({k: v for k, v in vars(source).items() if getattr(v, "__module__", "") == source.__name__})
    return module


CORE, FUSION = _module("adsk.core", core), _module("adsk.fusion", sketch, joints, design)


def start(**quirks):
    """A Fusion with no document open."""
    return core.Application(design.Design, Quirks(**quirks))


def run_script(folder, app):
    """Load the folder's script as Fusion does, as a package of its own, and run it. Returns its last message."""
    adsk = SimpleNamespace(core=CORE, fusion=FUSION, doEvents=lambda: None)
    package = ModuleType("fusion_script")
    package.__path__ = [str(folder)]
    modules = {"adsk": adsk, "adsk.core": CORE, "adsk.fusion": FUSION, package.__name__: package}
    before = {name: sys.modules.get(name) for name in modules}
    sys.modules.update(modules)
    core.Application._running = app
    try:
        script = importlib.import_module(f"{package.__name__}.{folder.name}")
        sys.modules[f"{package.__name__}.playing"].SECONDS = 0
        script.run({})
    finally:
        for name in [name for name in sys.modules if name in modules or name.startswith(f"{package.__name__}.")]:
            del sys.modules[name]
        sys.modules.update({name: module for name, module in before.items() if module})
    return app.userInterface._messages[-1]
