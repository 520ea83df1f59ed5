"""Readers. Each has `read(path, options) -> Mechanism`, and measures the geometry that the target program would use."""
