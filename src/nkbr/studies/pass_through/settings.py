"""``config/studies/pass_through.yaml``."""

from nkbr.config.base import Name, Quarter, Section, Span


class Study(Section):
    """The pass-through study. A spec lists its changes to the model file."""

    specs: dict[Name, dict[str, float]]
    samples: dict[Name, Span]
    full_from: Quarter
