"""``config/studies/open_economy.yaml``."""

from nkbr.studies.common.fiml.settings import FimlStudy


class Study(FimlStudy):
    """The open-economy study."""
