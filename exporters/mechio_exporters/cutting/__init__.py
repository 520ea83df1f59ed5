"""Flat parts for a laser cutter."""
