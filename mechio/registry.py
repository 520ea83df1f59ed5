"""The format table. A format is a writer, a reader or checker, and one entry here."""

from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from mechio_solvers.errors import InputError, MissingExtraError, listing, unknown

from .files import files_in


@dataclass(frozen=True)
class Format:
    """A file format: what it holds, whether it is read and written, and the real programs that have judged it."""

    name: str
    suffixes: tuple[str, ...]
    holds: str
    judged_by: str
    _writer: str | None = None
    _reader: str | None = None
    _checker: str | None = None
    _needs: tuple[str, str] | None = None

    @property
    def writes(self) -> bool:
        """Whether `export` writes it."""
        return self._writer is not None

    @property
    def reads(self) -> bool:
        """Whether `load` makes a mechanism of it."""
        return self._reader is not None or self.name == "toml"

    @property
    def verifies(self) -> bool:
        """Whether `verify` takes it."""
        return self.reads or self._checker is not None

    @property
    def installed(self) -> bool:
        """False where it needs an extra that is missing."""
        return self._needs is None or find_spec(self._needs[0]) is not None


FORMATS = (
    Format("toml", (".toml",), "the mechanism file", "mechio's own"),
    Format("dxf", (".dxf",), "skeleton sketch at 1:1", "ezdxf audit, LibreCAD", "dxf", "dxf", "drawings"),
    Format(
        "keyframes",
        (".csv", ".json"),
        "joint values and link poses in time",
        "Pinocchio, yourdfpy",
        "robot.keyframes",
        None,
        "frames",
    ),
    Format(
        "urdf",
        (".urdf",),
        "robot model with its loops closed",
        "check_urdf, Drake, Pinocchio, yourdfpy",
        "robot.urdf",
        "robot",
    ),
    Format(
        "sdf",
        (".sdf", ".drake.sdf", ".world"),
        "robot model for Gazebo and Drake",
        "ign sdf, Drake",
        "robot.sdf",
        "robot",
    ),
    Format(
        "mjcf", (".mjcf.xml", ".xml", ".mjcf"), "MuJoCo model that runs the motion", "MuJoCo", "robot.mjcf", "robot"
    ),
    Format("adams", (".cmd", ".adm", ".acf"), "Adams View and Solver models", "not opened in Adams", "adams", "adams"),
    Format("linkage", (".linkage2",), "model for the Linkage program", "no real program", "linkage", "linkage"),
    Format("fusion", (".fusion.json",), "script for Autodesk Fusion", "no real program", "fusion", "fusion"),
    Format(
        "parts",
        (".parts.dxf", ".parts.svg", ".svg"),
        "flat parts for a laser cutter",
        "ezdxf audit, LibreCAD",
        "cutting.parts",
        None,
        "cutting",
    ),
    Format(
        "sheet",
        (".sheet.dxf", ".sheet.pdf", ".sheet.svg", ".pdf"),
        "dimensioned drawings",
        "ezdxf audit, LibreCAD, Poppler",
        "sheet",
        None,
        "drawings",
    ),
    Format("stl", (".stl",), "a mesh of each link", "trimesh", "solids.stl", None, "stl"),
    Format("step", (".step", ".stp"), "solid assembly", "OpenCascade", "solids.step", None, "step", ("OCP", "step")),
    Format("gltf", (".glb",), "animated 3-D model", "Khronos validator, trimesh", "solids.gltf", None, "gltf"),
    Format("html", (".html",), "offline viewer with plots", "Chromium", "viewer", None, "viewer"),
)


def formats() -> tuple[Format, ...]:
    """Every format that mechio knows."""
    return FORMATS


def by_name(name: str) -> Format:
    """A format that can be exported."""
    written = {entry.name: entry for entry in FORMATS if entry.writes}
    if name.strip().casefold() not in written:
        raise InputError(unknown("format", name, written))
    return written[name.strip().casefold()]


def by_suffix(path: Path) -> Format | None:
    """The format that a file's name implies: the longest suffix wins, and among equals the first in the table."""
    name = path.name.casefold()
    found = [(len(suffix), entry) for entry in FORMATS for suffix in entry.suffixes if name.endswith(suffix)]
    return max(found, key=lambda item: item[0])[1] if found else None


def is_picture(path: Path) -> bool:
    """Whether a file only shows a drawing sheet, whose geometry is measured in its DXF."""
    return path.name.casefold().endswith((".pdf", ".sheet.svg"))


def of_file(path: Path) -> Format:
    """The format of a file to be read."""
    if entry := by_suffix(path):
        return entry
    script = path.is_file() and path.suffix.casefold() in (".py", ".manifest")
    if ((path.parent if script else path) / "design.fusion.json").is_file():
        return by_name("fusion")
    if files_in(path, ".stl"):
        return by_name("stl")
    if not path.is_file():
        raise InputError(
            "this is a folder; name a file in it"
            if path.is_dir()
            else "there is no such file; check the name and the folder"
        )
    known = dict.fromkeys(Path(f"x{suffix}").suffix for entry in FORMATS if entry.verifies for suffix in entry.suffixes)
    raise InputError(f"the suffix {path.suffix!r} is not known; mechio reads {listing(known, most=30)}")


def _module(entry: Format, package: str, name: str | None) -> ModuleType | None:
    if name is not None and entry._needs and not entry.installed:
        raise MissingExtraError(
            f'{entry.name} needs an extra; install it with: pip install "mechio[{entry._needs[1]}]"'
        )
    return None if name is None else import_module(f"{package}.{name}")


def writer(entry: Format) -> ModuleType | None:
    """The module with `write(mechanism, options)`."""
    return _module(entry, "mechio_exporters", entry._writer)


def reader(entry: Format) -> ModuleType | None:
    """The module with `read(path, options)`."""
    return _module(entry, "mechio.importers", entry._reader)


def checker(entry: Format) -> ModuleType | None:
    """The module with `check(mechanism, path, tolerance, options)`, where reading a mechanism is not enough."""
    return _module(entry, "mechio.verification", entry._checker)
