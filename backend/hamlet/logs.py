"""The log of the server and the worker, on standard error."""

import logging


def configure_logging(level: int) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    for package in ("hamlet", "hamlet_worker"):
        logging.getLogger(package).setLevel(level)
