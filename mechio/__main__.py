"""`python -m mechio`."""

from .cli import main

main()
