"""Long results as arrays. Making a Python object of each row would take ten times as long."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import (
    BigInteger,
    Boolean,
    ColumnElement,
    Double,
    LargeBinary,
    Select,
    SmallInteger,
    SQLColumnExpression,
    case,
    cast,
    func,
    literal,
    select,
)
from sqlalchemy.orm import Session

from hamlet.toolkit.stats.arrays import MISSING

# How Postgres writes each type, and how NumPy reads that and then keeps it.
_FORMS: dict[type, tuple[Callable[[Any], Any], str, type[np.generic]]] = {
    BigInteger: (func.int8send, ">i8", np.int64),
    SmallInteger: (func.int2send, ">i2", np.int64),
    Double: (func.float8send, ">f8", np.float64),
    Boolean: (func.boolsend, "?", np.bool_),
    LargeBinary: (lambda column: column, "u1", np.uint8),
}


def read_columns(session: Session, query: Select[*tuple[Any, ...]]) -> list[NDArray[Any]]:
    """An array for each column, all in one arbitrary order of rows. No value may be null.

    A column of bytes comes as all its bytes in a row.
    """
    columns = query.subquery().c
    forms = [_FORMS[type(column.type)] for column in columns]
    joined = (
        func.string_agg(write(column), literal(b""), type_=LargeBinary)
        for column, (write, _, _) in zip(columns, forms, strict=True)
    )
    contents = session.execute(select(*joined)).one()
    return [
        np.frombuffer(content or b"", written).astype(kept, copy=False)
        for content, (_, written, kept) in zip(contents, forms, strict=True)
    ]


def class_index(classes: Sequence[str], label: SQLColumnExpression[Any]) -> ColumnElement[int]:
    """A label's index among the classes, or MISSING for null."""
    indices = {name: index for index, name in enumerate(classes)}
    return cast(case(indices, value=label, else_=MISSING), SmallInteger)
