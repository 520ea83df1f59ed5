"""The mechanism file: TOML to `Mechanism` and back."""
