"""The one error that is shown to people."""


class BadInput(Exception):
    """Something that a person typed, saved or configured cannot be used.

    The message names the cause and the fix. It may quote the person's own text, but never a secret.
    """
