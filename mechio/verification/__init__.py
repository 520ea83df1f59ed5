"""Is a file the same mechanism?

`outline` says what counts, `matching` pairs it up, `dimensions` and `branch` compare.
"""
