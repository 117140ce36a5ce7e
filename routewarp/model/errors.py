"""What the user is told about their input."""


class InputError(ValueError):
    """Bad input or usage. The message names the place and the cause."""


class InputWarning(UserWarning):
    """Input that can be used, but that looks like a mistake."""
