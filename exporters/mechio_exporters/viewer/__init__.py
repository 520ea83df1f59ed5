"""One web page that plays the solved motion. `drawing` and `graphs` make its data; the files beside them show it."""

from .page import write

__all__ = ["write"]
