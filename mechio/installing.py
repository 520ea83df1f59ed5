"""Copies an exported script into the folder where Fusion looks for scripts."""

import json
import os
import sys
from collections.abc import Mapping
from pathlib import Path

from mechio_exporters.fusion import AUTHOR
from mechio_solvers.errors import InputError

from .files import read_text

_BY_HAND = "export without installing, and add the folder in Fusion under Utilities > Scripts and Add-Ins"


def installed_files(exported: Mapping[Path, bytes]) -> dict[Path, bytes]:
    """The files of an exported script folder, at their places in Fusion's. Only a script of mechio's is replaced."""
    target = _scripts_folder() / next(iter(exported)).parent.name
    if target.exists() and not _is_ours(target):
        raise InputError(f"{target}: another script has this name, and is left alone; rename the mechanism file")
    return {target / path.name: content for path, content in exported.items()}


def _scripts_folder() -> Path:
    homes = {
        "win32": Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"),
        "darwin": Path.home() / "Library" / "Application Support",
    }
    if sys.platform not in homes:
        raise InputError(f"Fusion runs only on Windows and macOS; {_BY_HAND}")
    folders = [homes[sys.platform] / "Autodesk" / name / "API" for name in ("Autodesk Fusion", "Autodesk Fusion 360")]
    for folder in folders:
        if folder.is_dir():
            return folder / "Scripts"
    raise InputError(f"Fusion's folder {folders[0]} is not there; {_BY_HAND}")


def _is_ours(folder: Path) -> bool:
    try:
        return bool(json.loads(read_text(folder / f"{folder.name}.manifest"))["author"] == AUTHOR)
    except (ValueError, LookupError, TypeError, RecursionError):
        return False
