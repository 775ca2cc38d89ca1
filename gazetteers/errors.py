"""The one error of this package."""


class GazetteerError(ValueError):
    """A word list cannot be used. The message names the cause and the mend."""
