"""Builds the mechanism of design.fusion.json in Fusion, moves it, and saves what Fusion made of it.

Written by mechio. Add this folder in Utilities > Scripts and Add-Ins, and run it there.
"""

import hashlib
import json
from pathlib import Path

import adsk.core
import adsk.fusion

from .assembly import Assembly, Data
from .building import build, new_design
from .measuring import MotionTable, measure
from .playing import drive, place

DESIGN, RECORD, MOTION = "design.fusion.json", "built.fusion.json", "motion.csv"


def run(context: object) -> None:
    """Fusion calls this."""
    app = adsk.core.Application.get()
    try:
        lines = _work(app, Path(__file__).resolve().parent)
    except (RuntimeError, OSError) as error:
        lines = [f"The script stopped: {error}"]
    except (ValueError, LookupError, TypeError) as error:
        lines = [f"The script stopped: {DESIGN} may be damaged ({error!r}). Export it again."]
    app.log("\n".join(lines))  # type: ignore[call-arg]
    app.userInterface.messageBox("\n\n".join(lines), "mechio")  # type: ignore[call-arg]


def _work(app: adsk.core.Application, folder: Path) -> list[str]:
    """A design that was built from this very data is measured as it now is; otherwise a new one is built."""
    for earlier in (RECORD, MOTION):
        (folder / earlier).unlink(missing_ok=True)
    source = (folder / DESIGN).read_bytes()
    data, digest = json.loads(source), hashlib.sha256(source).hexdigest()
    design = adsk.fusion.Design.cast(app.activeProduct)
    if design and Assembly.digest(design) == digest:
        done, remarks = "The open design was measured again.", []
    else:
        design = new_design(app, data["units"])
        done, remarks = "The mechanism was built in a new design.", build(design, data, digest)
        app.activeViewport.fit()
    assembly = Assembly(design, data)
    assembly.rest()
    record = measure(assembly, remarks) | {"design": digest}
    (folder / RECORD).write_text(json.dumps(record, indent=1), encoding="utf-8")
    check = f'Check the dimensions with: mechio verify FILE "{folder / RECORD}"'
    try:
        return [done, *record["remarks"], check, *_play(app, assembly, data, folder / MOTION)]
    finally:
        assembly.rest()


def _play(app: adsk.core.Application, assembly: Assembly, data: Data, path: Path) -> list[str]:
    """Only poses from Fusion's solver are saved, and then all of them, whether or not they agree with mechio's."""
    if not data["time"]:
        return ["The mechanism has no drive, so it was not moved."]
    if not assembly.is_whole:
        return ["Components or points are missing from the design, so it was not moved."]
    placed = "The links were then placed directly at mechio's poses; that is a picture, not a result of Fusion's."
    if any(entry["joint"] not in assembly.joints for entry in data["inputs"]):
        place(app, assembly)
        return [f"A drive has no joint that Fusion could move, so no {MOTION} was saved.", placed]
    table = MotionTable(assembly)
    strayed = drive(app, assembly, table.add)
    table.save(path)
    check = f'Check the motion with: mechio validate FILE "{path}"'
    if strayed is None:
        return ["Fusion's solver followed mechio's poses in every frame.", check]
    assembly.rest()
    place(app, assembly)
    return [f"Fusion's solver strayed from mechio's poses at {strayed:.4g} s. {MOTION} has its poses.", placed, check]
