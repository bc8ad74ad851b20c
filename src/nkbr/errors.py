"""Errors that users can cure. They are printed as a message, without a traceback."""


class NkbrError(Exception):
    """Bad input. The message names the file, the place and the cure."""


class ConfigError(NkbrError):
    """A configuration file or a ``--config`` value is wrong."""


class DataError(NkbrError):
    """A data file, a provider's reply or a vintage is unusable."""


class MissingDataError(DataError):
    """A vintage lacks series or dates. Studies report this and run what they still can."""


class ModelError(NkbrError):
    """A model file cannot be read, or the model has no usable solution."""


class EstimationError(NkbrError):
    """An estimator cannot be applied to this model and data."""
