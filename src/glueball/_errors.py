"""The one exception that users are meant to see."""


class GlueballError(Exception):
    """Bad input or an unusable file. The message is one line that names the cause."""
