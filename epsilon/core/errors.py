"""The two failures that users are told about in one line, without a traceback."""


class InputError(ValueError):
    """A file, argument or setting is wrong. The message names the cause. Exit status 2."""


class BackendError(RuntimeError):
    """The simulator could not run the episode. Never the planner's fault. Exit status 3."""
