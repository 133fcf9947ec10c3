"""Collects a file's bad rows, so that one message can name them all."""

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import line_error
from hamlet.data.labels.files.readings import FileReading

_MAX_LISTED = 10


class LabelFileError(InvalidInputError):
    # How far the file was understood, if it is a table.
    reading: FileReading | None = None


class BadRows:
    def __init__(self, file_name: str) -> None:
        self._file_name = file_name
        self._messages: list[str] = []

    def add(self, line: int, cause: object) -> None:
        if len(self._messages) == _MAX_LISTED:
            self._messages.append("Further lines are wrong too.")
            self.refuse()
        self._messages.append(str(line_error(self._file_name, line, str(cause))))

    def refuse(self) -> None:
        if self._messages:
            raise InvalidInputError("\n".join(self._messages))
