"""Maximum likelihood of a small quarterly economy, and its bootstrap."""
