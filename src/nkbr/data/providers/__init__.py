"""One client per provider, over shared retries and a store of replies."""
