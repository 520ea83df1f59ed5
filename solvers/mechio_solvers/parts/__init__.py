"""Each link as a plate: its sizes, its profile and its mass."""
