"""Keeps a user's text from running as a formula when a spreadsheet opens a CSV file.

An apostrophe goes wherever a cell could start with an operator. That includes the place after a
semicolon or a tab, where a spreadsheet with other regional settings would split the line. Text that
already has apostrophes there gets one more, so that `unescape` is an exact inverse.
"""

import re

_CELL_START = r"(?:^|(?<=[;\t\r\n]))"
_OPERATOR_AHEAD = r"""(?=['" \n]*[-=+@\t\r])"""

_UNSAFE = re.compile(_CELL_START + _OPERATOR_AHEAD)
_ESCAPED = re.compile(_CELL_START + "'" + _OPERATOR_AHEAD)


def escape(text: str) -> str:
    return _UNSAFE.sub("'", text)


def unescape(text: str) -> str:
    return _ESCAPED.sub("", text) if "'" in text else text
