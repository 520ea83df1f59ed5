"""One module a format, each with `write(mechanism, options) -> Output`. Not public; import `mechio`."""
