"""`mechio formats`."""

import mechio


def run() -> None:
    """List what is read and written, and the real programs that judged it."""
    from ..verification.report import aligned

    rows = [("format", "suffixes", "holds", "written", "read", "judged by")]
    for entry in mechio.formats():
        written = "needs an extra" if not entry.installed else "yes" if entry.writes or entry.name == "toml" else "no"
        read = "yes" if entry.reads else "to verify" if entry.verifies else "no"
        rows.append((entry.name, " ".join(entry.suffixes), entry.holds, written, read, entry.judged_by))
    print("\n".join(aligned(rows, left=6)))
