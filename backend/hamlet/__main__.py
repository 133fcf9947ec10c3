"""`python -m hamlet` is the `hamlet` command."""

from hamlet.cli.main import main

main()
