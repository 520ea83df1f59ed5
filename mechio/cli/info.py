"""`mechio info`."""

from collections.abc import Iterator
from typing import Any

import mechio

from .common import File, Json, Reading, print_json
from .figures import analysis_lines


def run(file: File, as_json: Json = False, *, reading: Reading) -> None:
    """Print a mechanism's dimensions, joints, mobility and analysis."""
    content = mechio.info(mechio.load(file, **reading))
    if as_json:
        print_json(content)
    else:
        print("\n".join(_lines(content)))


def _lines(content: dict[str, Any]) -> Iterator[str]:
    from ..verification.report import aligned

    mobility, units = content["mobility"], content["units"]
    yield f"{content['name']}: {len(content['links'])} links, mobility {'unknown' if mobility is None else mobility}"
    yield f"\nLinks [{units}]"
    rows: list[tuple[str, ...]] = []
    for link in content["links"]:
        spans = [(f"{d['from']}-{d['to']}", f"{d['length']:.8g}") for d in link["distances"]] or [
            (link["points"][0], "")
        ]
        rows += [("" if index else link["name"], *span) for index, span in enumerate(spans)]
    yield from aligned(rows, left=3)
    if content["joints"]:
        yield "\nJoints"
        yield from aligned([(j["name"], j["kind"], ", ".join(j["links"])) for j in content["joints"]], left=3)
    for drive in content["drives"]:
        unit = "deg" if "link" in drive else units
        yield "\nDrive"
        rows = [
            (key.replace("_", " "), _text(value))
            for key, value in drive.items()
            if key not in ("turns_fully", "reachable")
        ]
        if "reachable" in drive:
            pieces = " and ".join(f"{low:.7g} to {high:.7g} {unit}" for low, high in drive["reachable"])
            rows.append(("can reach", pieces or "any angle: it turns fully"))
        yield from aligned(rows)
    if "peaks" in content["analysis"]:
        yield from analysis_lines(content["analysis"], units, "deg" if "link" in content["drives"][0] else units)
    if content["findings"]:
        yield ""
        yield from (f"{finding['severity']}: {finding['message']}" for finding in content["findings"])


def _text(value: object) -> str:
    if isinstance(value, list):
        return f"{len(value)} frames" if isinstance(value[0], list) else " to ".join(map(_text, value))
    return f"{value:.7g}" if isinstance(value, float) else str(value)
