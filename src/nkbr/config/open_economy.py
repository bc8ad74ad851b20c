"""``config/studies/open_economy.yaml``."""

from nkbr.config.fiml import FimlStudy


class Study(FimlStudy):
    """The open-economy study."""
