"""The error that the command line shows as one plain message."""


class UsageError(Exception):
    """The user asked for something that cannot be done; the text says why and how to mend it."""
