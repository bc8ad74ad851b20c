"""The nkbr command: one module per subcommand."""
