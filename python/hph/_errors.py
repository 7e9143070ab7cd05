"""What hph raises and warns of. The messages are those of the command."""


class Error(Exception):
    """A job could not be done."""

    __module__ = "hph"


class InputError(Error, ValueError):
    """The input is at fault. The message has each fault, with its place and how to mend it."""

    __module__ = "hph"


class ControllerError(Error):
    """A controller raised an exception, which is the `__cause__`. The message has the step."""

    __module__ = "hph"


class ResultWarning(UserWarning):
    """Something was assumed, filled in or left out. It is also in the summary's `warnings`."""

    __module__ = "hph"
