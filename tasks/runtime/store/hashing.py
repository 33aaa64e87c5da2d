"""Hashes of content: equal values give equal digests in any process and on any platform."""

import dataclasses
import datetime
import enum
import hashlib
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Annotated, Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel

_Chunks = Iterator[bytes | memoryview]
_T = TypeVar("_T")
_UNKEYED = object()

# Marks a task's argument, or a field of one, that cannot change its result and so is no part of its cache key.
Unkeyed = Annotated[_T, _UNKEYED]


def digest(*values: Any) -> str:
    """Hash frames (column names and values, not the index), arrays, models, dataclasses and plain values.

    The order of a mapping's keys does not matter. An object with a `digest` string stands for that string.
    """
    hasher = hashlib.sha256()
    for chunk in _encode(values):
        hasher.update(chunk)
    return hasher.hexdigest()


def is_keyed(annotation: Any) -> bool:
    return _UNKEYED not in getattr(annotation, "__metadata__", ())


def _tagged(tag: str, text: object) -> bytes:
    # The length keeps ("ab", "c") apart from ("a", "bc").
    body = str(text).encode("utf-8", "surrogatepass")
    return b"%s:%d:%s" % (tag.encode(), len(body), body)


def _encode(value: Any) -> _Chunks:
    if isinstance(value, np.generic):
        value = np.asarray(value) if value.dtype.kind in "mM" else value.item()
    if isinstance(value, pd.DataFrame):
        yield _tagged("frame", value.shape)
        for name, column in value.items():
            yield _tagged("column", name)
            yield from _column(column)
    elif isinstance(value, pd.Series | pd.Index):
        yield from _column(pd.Series(value))
    elif isinstance(value, np.ndarray):
        yield from _array(value)
    elif isinstance(value, bytes):
        yield _tagged("bytes", len(value))
        yield value
    elif isinstance(value, BaseModel):
        yield from _encode(dict(value))
    elif isinstance(getattr(value, "digest", None), str):
        yield _tagged("text", value.digest)
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = [field.name for field in dataclasses.fields(value) if is_keyed(field.type)]
        yield from _encode({name: getattr(value, name) for name in fields})
    elif isinstance(value, Mapping):
        yield _tagged("mapping", len(value))
        for key in sorted(value, key=repr):
            yield from _encode(key)
            yield from _encode(value[key])
    elif isinstance(value, set | frozenset):
        yield _tagged("set", sorted(map(digest, value)))
    elif isinstance(value, tuple | list):
        yield _tagged("sequence", len(value))
        for item in value:
            yield from _encode(item)
    else:
        yield _scalar(value)


def _scalar(value: Any) -> bytes:
    if value is None or value is pd.NA or value is pd.NaT:
        return _tagged("blank", "")
    if isinstance(value, enum.Enum):
        return _scalar(value.value)
    if isinstance(value, str):
        return _tagged("text", value)
    if isinstance(value, bool):
        return _tagged("flag", value)
    if isinstance(value, int | float):
        # A setting of 50 and one of 50.0 are the same setting.
        return _tagged("number", int(value) if isinstance(value, float) and value.is_integer() else value)
    if isinstance(value, datetime.date | datetime.time):
        return _tagged("time", value.isoformat())
    if isinstance(value, range | slice | datetime.timedelta):
        return _tagged("span", repr(value))
    hint = ": hash what the file holds" if isinstance(value, PurePath) else ""
    raise TypeError(f"cannot hash the content of a {type(value).__name__}{hint}")


def _column(column: pd.Series) -> _Chunks:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        yield _tagged("zone", column.dt.tz)
        column = column.dt.tz_convert(None)
    yield from _array(column.to_numpy() if isinstance(column.dtype, np.dtype) else column.to_numpy(dtype=object))


def _array(array: np.ndarray) -> _Chunks:
    kind = array.dtype.kind
    if kind in "OUST" or array.dtype.names:
        yield _tagged("objects", array.shape)
        items = array.ravel().tolist()
        if set(map(type, items)) == {str}:
            texts = {item: _tagged("text", item) for item in set(items)}
            yield b"".join(map(texts.__getitem__, items))
        else:
            for item in items:
                yield from _encode(item)
        return
    if kind == "f":
        # Minus zero and the many spellings of NaN have their own bits, but no meaning of their own.
        array = np.where(np.isnan(array), np.nan, array + 0.0)
    elif kind in "mM":
        array = array.astype(f"{kind}8[us]").view(np.int64)
    array = np.asarray(array, dtype=array.dtype.newbyteorder("<"))
    yield _tagged("array", (kind, array.dtype.str, array.shape))
    yield np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
