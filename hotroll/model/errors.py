"""The errors that users see as a message rather than a traceback."""


class HotrollError(Exception):
    """A run could not start or go on; the message gives the cause and the remedy."""


class InputError(HotrollError, ValueError):
    """Bad input or usage; the message names the file, the row or key, the cause and the remedy."""
