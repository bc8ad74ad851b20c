"""The ``download`` block of ``config/config.yaml``."""

from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from nkbr.config.base import Section


class Policy(Section):
    """How patient and how polite to be, in seconds."""

    connect: PositiveFloat = 10
    silence: PositiveFloat = 45  # SGS takes about 30 s to refuse an unknown code
    total: PositiveFloat = 300
    attempts: PositiveInt = 4
    back_off: NonNegativeFloat = 1  # doubled after each attempt
    pause: NonNegativeFloat = 0.2  # after each request, during which no job may ask that host
    probe: PositiveFloat = 12
