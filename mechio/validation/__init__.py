"""Comparing another program's results with ours, and saying why they differ."""
