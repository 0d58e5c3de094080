"""Measuring what a layer's file unpacks to before it is read. Each format can store one value for many rows."""

import os
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from bigame.formats.limits import check_limit, check_unpacked
from bigame.formats.source import Source

_SHORT_CELL = 64  # bytes. Short cells repeat in any table, and the limit on cells bounds them
_BATCH_BYTES, _FEWEST_ROWS = 2**26, 16
_SHX_HEADER = 100  # bytes, before the place and size of each shape in 16-bit words
_SQLITE_JOURNAL = slice(18, 20)  # the bytes that say whether there is a write-ahead log, which memory cannot have
_STEPS_AT_ONCE, _STEPS_PER_BYTE = 100_000, 100  # of SQLite's virtual machine


def check_archive(source: Source) -> None:
    with zipfile.ZipFile(BytesIO(source.data)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()), len(source.data), source.name)
        for name in archive.namelist():
            if name.lower().endswith(".shx"):
                _check_index(archive.read(name), source)


def check_side_files(path: str, source: Source) -> None:
    """`path` is that of the .shp file."""
    for suffix in ("dbf", "DBF", "shx", "SHX"):
        if os.path.isfile(side := path[:-3] + suffix):
            check_limit("bytes", os.path.getsize(side), side)
            if suffix.lower() == "shx":
                _check_index(Path(side).read_bytes(), source)


def check_views(source: Source) -> None:
    """A view computes its rows, perhaps without end, and GDAL counts them as soon as it lists the layers."""
    import sqlite3

    with _database(source) as database, suppress(sqlite3.Error):  # GDAL names the fault
        for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'view'").fetchall():
            _check_rows(database, source, name.decode(errors="replace"))


def check_table(source: Source, layer: str) -> None:
    """A column's default is stored once for all rows."""
    with _database(source) as database:
        _check_rows(database, source, layer)


@contextmanager
def _database(source: Source) -> Iterator[Any]:
    """Open a copy, on which no cell may be larger than the file, and the work is limited by the file's size."""
    import sqlite3

    content, turns = bytearray(source.data), iter(range(_STEPS_PER_BYTE * len(source.data) // _STEPS_AT_ONCE))
    content[_SQLITE_JOURNAL] = b"\1\1"
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(content)
        database.text_factory = bytes
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, len(content))
        database.set_progress_handler(lambda: next(turns, None) is None, _STEPS_AT_ONCE)
        yield database


def _check_rows(database: Any, source: Source, layer: str) -> None:
    import sqlite3

    try:
        size = 0
        for row in database.execute('SELECT * FROM "{}"'.format(layer.replace('"', '""'))):
            size += sum(len(cell) if isinstance(cell, bytes) else 1 for cell in row)
            check_unpacked(size, len(source.data), source.name)
    except sqlite3.Error as error:  # GDAL names any other fault, and knows functions that SQLite lacks
        if getattr(error, "sqlite_errorcode", None) in (sqlite3.SQLITE_INTERRUPT, sqlite3.SQLITE_TOOBIG):
            raise source.error(
                f"the layer {layer!r} is computed, and grows far beyond the file. Save it as a table of its own."
            ) from None


def check_parquet(parquet: Any, source: Source) -> None:
    """The sizes in the footer are those of the encoded pages, so the texts are measured as well."""
    meta = parquet.ParquetFile(BytesIO(source.data)).metadata
    check_limit("columns", meta.num_columns, source.name)
    check_limit("edges", meta.num_rows, source.name)
    groups = [meta.row_group(group) for group in range(meta.num_row_groups)]
    columns = [[group.column(column) for group in groups] for column in range(meta.num_columns)]
    values = [sum(chunk.num_values for chunk in chunks) for chunks in columns]  # a list counts by its members
    check_limit("cells", max(sum(values), meta.num_rows * meta.num_columns), source.name)
    check_unpacked(sum(group.total_byte_size for group in groups), len(source.data), source.name)
    size = 0
    for index, chunks in enumerate(columns):
        column = meta.schema.column(index)
        if column.physical_type == "FIXED_LEN_BYTE_ARRAY":
            size += max(0, column.length - _SHORT_CELL) * values[index]
        elif column.physical_type == "BYTE_ARRAY" and chunks:
            for texts in _text_batches(parquet, source, column.path, chunks):
                size += _long_text(texts)
                check_unpacked(size, len(source.data), source.name)
    check_unpacked(size, len(source.data), source.name)


def _check_index(index: bytes, source: Source) -> None:
    """The index may list one shape many times."""
    records = index[_SHX_HEADER:]
    words = np.frombuffer(records, ">u4", len(records) // 8 * 2)[1::2]
    check_unpacked(2 * int(words.sum(dtype=np.int64)), len(source.data), source.name)


def _text_batches(parquet: Any, source: Source, path: str, chunks: list[Any]) -> Iterator[Any]:
    """Yield a column as dictionaries. Texts stored as differences cannot be read so, and come a few at once."""
    if any(encoding.startswith("DELTA") for chunk in chunks for encoding in chunk.encodings):
        longest = max(chunk.total_uncompressed_size for chunk in chunks)
        file, rows = parquet.ParquetFile(BytesIO(source.data)), max(_FEWEST_ROWS, _BATCH_BYTES // max(longest, 1))
        batches = file.iter_batches(rows, columns=[path])
        yield from (column for batch in batches for column in batch.columns)
        return
    file = parquet.ParquetFile(BytesIO(source.data), read_dictionary=[path])
    for group in range(len(chunks)):
        yield from (part for column in file.read_row_group(group, [path]).columns for part in column.chunks)


def _long_text(array: Any) -> int:
    """The bytes of an Arrow array's texts, less those of a short cell for each."""
    from pyarrow import compute, types

    array = getattr(array, "storage", array)
    if types.is_struct(array.type):
        return sum(map(_long_text, array.flatten()))
    if types.is_nested(array.type):
        return _long_text(array.values)
    if not types.is_dictionary(array.type):
        return max(0, int(array.nbytes) - _SHORT_CELL * len(array))
    lengths = compute.binary_length(array.dictionary).take(array.indices)
    return max(0, (compute.sum(lengths).as_py() or 0) - _SHORT_CELL * len(array))
