"""Errors that the command line shows as one message, without a traceback."""

import difflib
from collections.abc import Iterable


class UsageError(ValueError):
    """Bad usage or input, found before work starts, or a store that cannot be written.

    It is a `ValueError`. The message names the cause and the fix. The command line prints it, and
    exits with status 2.

    Examples
    --------
    >>> try:
    ...     feasibly.sweep(problem="g06", runs=0)
    ... except feasibly.UsageError as error:
    ...     print(error)
    runs must be a whole number, at least 1, not 0
    """


def unknown(kind: str, name: str, valid: Iterable[str], where: str = "") -> UsageError:
    """Return the error for a misspelt name, which suggests the nearest valid one."""
    options = {option.lower(): option for option in valid}
    nearest = difflib.get_close_matches(name.lower(), options, n=1, cutoff=0)
    hint = f" Did you mean {options[nearest[0]]!r}?" if nearest else ""
    if 1 < len(options) <= 16:
        hint += f" Valid: {', '.join(options.values())}."
    return UsageError(f"unknown {kind} {name!r}{where}.{hint}")
