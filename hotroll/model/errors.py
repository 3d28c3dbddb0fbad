"""The errors that users see as a message rather than a traceback."""

from hotroll.model.uri import masked_in


class HotrollError(Exception):
    """A run could not start or go on; the message gives the cause and the remedy."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(masked_in(each) if isinstance(each, str) else each for each in args))


class InputError(HotrollError, ValueError):
    """Bad input or usage; the message names the file, the row or key, the cause and the remedy."""
