"""Hands a column of any library to a search, and gives the result back to the same library.

No library is imported before a column of its own has been seen.
"""

import importlib.util
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from fossick._native import ArrowArray


class Search(NamedTuple):
    """One search, for an Arrow column and for a single text."""

    of_arrow: Callable[[Any], ArrowArray]
    of_text: Callable[[Any], object]
    # What pandas holds the results in, if they do not come from Arrow.
    pandas_dtype: str = "object"


def run(search: Search, column: Any) -> Any:
    # A wrong argument is an error even for a column without a text.
    search.of_text("")
    if _is_of(column, "pandas", "Series", "Index"):
        return _in_pandas(search, column)
    if _is_of(column, "polars", "Series"):
        return sys.modules["polars"].Series(search.of_arrow(column)).alias(column.name)
    if _is_of(column, "pyarrow", "Array"):
        return _in_pyarrow(search, column)
    if _is_of(column, "pyarrow", "ChunkedArray"):
        return sys.modules["pyarrow"].chunked_array([_in_pyarrow(search, column)])
    if _is_of(column, "pandas", "DataFrame"):
        raise TypeError("expected a column of texts, not a table; pick one column")
    if hasattr(column, "__arrow_c_array__") or hasattr(column, "__arrow_c_stream__"):
        return search.of_arrow(column)
    if isinstance(column, str | bytes | bytearray | memoryview | Mapping) or not isinstance(column, Iterable):
        raise TypeError(f"expected a list or an Arrow column of texts, not {type(column).__name__}")
    return [None if text is None else search.of_text(text) for text in column]


def _is_of(column: object, library: str, *classes: str) -> bool:
    return any(isinstance(column, getattr(sys.modules.get(library), name, ())) for name in classes)


def _in_pyarrow(search: Search, column: Any) -> Any:
    import pyarrow as pa

    result = pa.array(search.of_arrow(column))
    if (column.type, result.type) in [(pa.string(), pa.large_string()), (pa.binary(), pa.large_binary())]:
        # Texts keep their type, if its offsets can count so far.
        return result.cast(column.type) if result.nbytes < 2**31 else result
    return result


def _in_pandas(search: Search, column: Any) -> Any:
    import pandas as pd

    series = column.to_series() if isinstance(column, pd.Index) else column
    arrow = _arrow_of(series)
    values: Any
    if arrow is None:
        results = [
            None if is_null else search.of_text(text) for text, is_null in zip(series, series.isna(), strict=True)
        ]
        values = pd.Series(results, dtype=search.pandas_dtype).array
    else:
        values = pd.arrays.ArrowExtensionArray(_in_pyarrow(search, arrow))
        if isinstance(series.dtype, pd.StringDtype) and values.dtype.type is str:
            values = values.astype(series.dtype)
    # Without the type, pandas would make strings of objects, and fail on a surrogate.
    return pd.Series(values, index=series.index, name=series.name, dtype=values.dtype, copy=False)


def _arrow_of(series: Any) -> Any:
    """None if Arrow cannot hold the series, or pyarrow is not there."""
    if importlib.util.find_spec("pyarrow") is None:
        return None
    import pyarrow as pa

    # Where all texts are missing, pandas takes them for numbers.
    if series.dtype.kind == "f" and series.isna().all():
        return pa.nulls(len(series))
    try:
        return pa.array(series)
    except (UnicodeEncodeError, pa.ArrowInvalid, pa.ArrowTypeError):
        return None
