"""Local and global maximisation."""
