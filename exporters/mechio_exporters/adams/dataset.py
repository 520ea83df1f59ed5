"""The Solver's files: the dataset (.adm) and the commands that run it (.acf)."""

import re
from cmath import phase
from collections.abc import Iterable, Iterator
from math import degrees

from ..naming import file_stem
from .assembly import Assembly
from .elements import Function, Marker, Motion, Part, number, spelt

_LENGTHS = {"mm": "MILLIMETER", "cm": "CENTIMETER", "m": "METER", "in": "INCH", "ft": "FOOT"}
_WIDTH = 78


def dataset(model: Assembly) -> Iterator[str]:
    """The lines of the .adm. View's names travel in comments, and come back in the results."""
    yield f"mechio model {model.name}"
    yield f"UNITS/FORCE=NEWTON, MASS=KILOGRAM, LENGTH={_LENGTHS[model.units]}, TIME=SECOND"
    for part in model.parts:
        yield from _part(part)
    yield from _graphics(model)
    for joint in model.joints:
        kind = "JPRIM" if joint.kind == "inline" else "JOINT"
        yield from _statement(
            f"{kind}/{joint.id}", joint.name, joint.kind.upper(), f"I={joint.i.id}", f"J={joint.j.id}"
        )
    for table in model.tables:
        x, y = ([number(value) for value in values] for values in (table.x, table.y))
        yield from _statement(f"SPLINE/{table.id}", table.name, f"X={x[0]}", *x[1:], f"Y={y[0]}", *y[1:])
    for motion in model.motions:
        yield from _motion(motion)
    for force in model.forces:
        ends = f"I={force.i.id}", f"JFLOAT={force.floating.id}", f"RM={model.origin.id}"
        yield from _statement(f"GFORCE/{force.id}", force.name, *ends)
        along_x, along_y, torque = force.functions
        yield from _expressions({"FX": along_x, "FY": along_y, "FZ": ["0"], "TX": ["0"], "TY": ["0"], "TZ": torque})
    yield f"ACCGRAV/IGRAV={number(model.gravity.real)}, JGRAV={number(model.gravity.imag)}"
    for index, request in enumerate(model.requests, 1):
        names, units = (["", *request.outputs], ["no_units", *[request.unit] * len(request.outputs)])
        labels = [f'"{name}"' for name in (names + [""] * 8)[:8]], [f'"{u}"' for u in (units + units[:1] * 8)[:8]]
        lists = f"CNAMES={labels[0][0]}", *labels[0][1:], f"CUNITS={labels[1][0]}", *labels[1][1:]
        yield from _statement(f"REQUEST/{index}", f"{request.name}_request", f"RESULTS_NAME={request.name}", *lists)
        yield from _expressions({f"F{slot}": function for slot, function in enumerate(request.outputs.values(), 2)})
    yield from ("OUTPUT/REQSAVE", "RESULTS/FORMATTED, XRF", "END")


def solver_commands(model: Assembly, stem: str, steps: int) -> Iterator[str]:
    """The lines of the .acf. Without a drive, the mechanism falls for a second."""
    kind = "kinematics" if model.duration else "dynamics"
    yield from ("", "file/model=" + (file_stem(stem) if re.search(r"[!;,&\n]", stem) else stem))
    yield from (f"simulate/{kind}, end={number(model.duration or 1.0)}, steps={steps}", "stop")


def _statement(head: str, name: str | None, *arguments: str) -> Iterator[str]:
    if name:
        yield f"! adams_view_name='{name}'"
    yield from _wrapped(head, (f", {argument}" for argument in arguments), "")


def _wrapped(line: str, pieces: Iterable[str], mark: str) -> Iterator[str]:
    for piece in pieces:
        if len(line + piece) > _WIDTH:
            yield line
            line = mark
        line += piece
    yield line


def _expressions(functions: dict[str, Function]) -> Iterator[str]:
    """Each on lines of its own, broken before an operator or after a bracket. A backslash ends all but the last."""
    for index, (key, function) in enumerate(functions.items(), 1):
        pieces = re.split(r"(?<![E*,])(?=[-+*/])|(?<=\()", spelt(function, lambda element: str(element.id)))
        *lines, last = _wrapped(f", {key}=", pieces, ",")
        yield from (*(line.rstrip() for line in lines), last + "\\" * (index < len(functions)))


def _place(key: str, at: complex) -> list[str]:
    return [f"{key}={number(at.real)}, {number(at.imag)}, 0"] if at else []


def _marker(marker: Marker) -> Iterator[str]:
    turned = [] if marker.along is None else [f"REULER={number(degrees(marker.along) + 90)}D, 90D, 0D"]
    placing = ["FLOATING"] if marker.floating else [*_place("QP", marker.at), *turned]
    yield from _statement(f"MARKER/{marker.id}", marker.name, f"PART={marker.part.id}", *placing)


def _part(part: Part) -> Iterator[str]:
    arguments = ["GROUND"]
    if part.centre:
        moments = ", ".join(number(share * part.moment) for share in (0.6, 0.6, 1))
        arguments = [f"MASS={number(part.mass)}", f"CM={part.centre.id}", f"IP={moments}", *_place("QG", part.origin)]
        arguments.append(f"REULER={number(degrees(phase(part.axis)))}D, 0D, 0D")
    yield from _statement(f"PART/{part.id}", part.name, *arguments)
    for marker in part.markers:
        yield from _marker(marker)


def _graphics(model: Assembly) -> Iterator[str]:
    """A rod for each bar, from a marker of its own that points along it."""
    bars = [bar for part in model.parts[1:] for bar in part.bars]
    first = max(marker.id for part in model.parts for marker in part.markers)
    for index, (a, b) in enumerate(bars, 1):
        yield from _marker(Marker(first + index, f"aux_bar_{index}", a.part, a.at, phase(b.at - a.at)))
        sizes = f"LENGTH={number(abs(b.at - a.at))}", f"RADIUS={model.size / 60:.3G}"
        yield from _statement(f"GRAPHICS/{index}", None, "CYLINDER", f"CM={first + index}", *sizes)


def _motion(motion: Motion) -> Iterator[str]:
    if motion.joint:
        arguments = ["ROTATIONAL" if motion.turns else "TRANSLATIONAL", f"JOINT={motion.joint.id}"]
    else:
        arguments = [f"I={motion.i.id}", f"J={motion.j.id}", "B3" if motion.turns else "Z"]
    yield from _statement(f"MOTION/{motion.id}", motion.name, *arguments, *["VELOCITY"] * motion.gives_speed)
    yield from _expressions({"FUNCTION": motion.function})
