"""One package per study, each with ``settings``, ``data``, ``fit`` and ``chapter``."""
