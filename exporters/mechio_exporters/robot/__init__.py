"""URDF, SDF, MJCF and keyframes: one spanning tree, with the same names, zeros and inertias in all of them."""
