"""Measuring plates in STL, STEP and glTF files."""
