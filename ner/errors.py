"""Errors that a user can mend. Each message is one line: the cause, then what to do."""


class VarlikError(Exception):
    """The work failed for a known reason, such as a damaged file."""


class UsageError(VarlikError, ValueError):
    """The call itself is wrong: a bad option, or a path that matches nothing."""
