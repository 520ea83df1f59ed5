"""The script that runs inside Fusion. It may import only the standard library, `adsk` and its own modules.

Every length is in centimetres and every angle in radians, as in Fusion's API. Places are complex numbers, x + iy.
"""
