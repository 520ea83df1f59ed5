"""Design figures: `cycle` for any one-input mechanism, `angles` for its transmission, `four_bar` for the classes."""
