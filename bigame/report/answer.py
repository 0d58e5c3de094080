"""What every answer can do: print, save, convert, draw and report itself."""

import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bigame.core.errors import InputError
from bigame.core.files import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FilePath = str | os.PathLike[str]


class Answer(ABC):
    """A subclass writes `__str__`, `to_dict`, `table`, `_draw` and `_sections`."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The JSON object, as plain Python values."""

    @abstractmethod
    def table(self) -> list[dict[str, Any]]:
        """Rows for `pandas.DataFrame` or a spreadsheet."""

    @abstractmethod
    def _draw(self, figure: "Figure") -> None:
        """Size and fill an empty figure."""

    @abstractmethod
    def _sections(self) -> list[tuple[str, str]]:
        """The report, as pairs of a heading and HTML. The first heading is the page's title."""

    def _columns(self) -> list[str] | None:
        """The table's header, if it can have no rows."""
        return None

    def _summary(self) -> str:
        """The text for the command line, which has shown the notices already."""
        return str(self)

    def to_json(self) -> str:
        from bigame.store.documents import json_text

        return json_text(self.to_dict())

    def save(self, path: FilePath) -> None:
        """Write the JSON."""
        write_atomically(path, self.to_json() + "\n")

    def to_csv(self, path: FilePath | None = None) -> str:
        """Return the table as CSV, and write it if there is a `path`."""
        from bigame.report.table import csv_text

        text = csv_text(self.table(), self._columns())
        if path is not None:  # without a byte-order mark, Excel reads UTF-8 as a legacy code page
            write_atomically(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))
        return text

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Return a Matplotlib figure, and write it if there is a `path` (.png, .svg or .pdf)."""
        from bigame.report.figures import drawn, figure_bytes

        kind = None if path is None else picture_format(path)
        figure = drawn(self._draw)
        if path is not None and kind is not None:
            write_atomically(path, figure_bytes(figure, kind))
        return figure

    def report(self, path: FilePath | None = None) -> str:
        """Return one self-contained web page, and write it if there is a `path`."""
        from bigame.report.page import page

        html = page(self._sections())
        if path is not None:
            write_atomically(path, html)
        return html


def picture_format(path: FilePath) -> str:
    kind = Path(path).suffix.lower()[1:]
    if kind not in ("png", "svg", "pdf"):
        raise InputError(f"{path}: the name does not say which kind of picture to draw. End it in .png, .svg or .pdf.")
    return kind
