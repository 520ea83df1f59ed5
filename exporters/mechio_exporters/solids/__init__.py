"""The plates in three dimensions: STL, STEP and glTF."""
