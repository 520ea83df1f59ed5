"""Path synthesis: dimensions from points to pass through."""
