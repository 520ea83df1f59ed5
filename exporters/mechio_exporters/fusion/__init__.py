"""A script folder for Autodesk Fusion: the script as it stands in `script/`, and the mechanism as data beside it."""

import json
from importlib.resources import files

from mechio_solvers.findings import Finding, note
from mechio_solvers.model import Mechanism

from ..naming import one_line
from ..output import Options, Output, not_carried
from .design import Design

AUTHOR = "mechio"


def write(mechanism: Mechanism, options: Options) -> Output:
    """Fusion wants one name for the folder, the script and its manifest. No text of the user's goes into code."""
    name, design = f"{options.stem}_fusion", Design(mechanism, options.steps)
    manifest = {
        "autodeskProduct": "Fusion",
        "type": "script",
        "author": AUTHOR,
        "description": {"": f"Builds and moves {one_line(mechanism.name)}"},
        "supportedOS": "windows|mac",
        "editEnabled": True,
    }
    content = {f"{name}.manifest": json.dumps(manifest, indent=1).encode(), "design.fusion.json": design.as_json()}
    for source in files(__name__).joinpath("script").iterdir():
        if source.name.endswith(".py") and source.name != "__init__.py":
            content[f"{name}.py" if source.name == "main.py" else source.name] = source.read_bytes()
    findings: list[Finding] = [
        *design.findings,
        *not_carried(mechanism, ("masses", "loads", "springs", "gravity")),
        note(
            "fusion-script",
            f"to build it, add the folder {name} in Fusion under Utilities > Scripts and Add-Ins and run it;"
            " on Windows and macOS, --install-fusion puts it in that list",
        ),
    ]
    return Output({f"_fusion/{file}": content[file] for file in sorted(content)}, findings)
