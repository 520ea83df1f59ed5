"""The model and its mathematics: arrays in, arrays out, no files. Not public; import `mechio`."""
