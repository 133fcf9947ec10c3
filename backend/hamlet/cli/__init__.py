"""The `hamlet` command and what its subcommands share."""
