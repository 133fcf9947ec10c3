"""The subcommands, a module for each feature. They parse, delegate and print."""
