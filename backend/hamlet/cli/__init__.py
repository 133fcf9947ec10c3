"""The `hamlet` command and what its subcommands share."""

import atexit
import gc

# Loading the libraries makes many objects and no garbage. Looking for some as often as Python
# would, and again on the way out, takes a fifth of a short command's time.
gc.set_threshold(10_000)
atexit.register(gc.freeze)
