"""Why an edit was not made."""


class EditError(Exception):
    """Nothing has changed. Its text says why, and what to do."""
