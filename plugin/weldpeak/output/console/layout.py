"""Headings, pairs of name and text, and tables. Users' text stays text in all of them."""

from collections.abc import Iterable, Sequence

from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from weldpeak.errors import printable

_NAME_WIDTH = 24  # characters, beyond which a name is folded
_OF_TEXT = "weld", "at", "kind", "method", "state"  # columns that stand on the left


def plain_console() -> Console:
    """Standard output. It colours no numbers, and takes no word between colons for an emoji."""
    return Console(highlight=False, emoji=False)


def text(words: str, style: str = "") -> Text:
    return Text(printable(words), style)


def heading(title: str, style: str = "bold") -> RenderableType:
    return Group(Text(), text(title, style))


def grid(entries: Iterable[tuple[Text, Text]]) -> RenderableType:
    table = Table.grid(padding=(0, 2))
    table.add_column(overflow="fold", max_width=_NAME_WIDTH)
    table.add_column(overflow="fold")
    for entry in entries:
        table.add_row(*entry)
    return Padding(table if table.row_count else "none", (0, 0, 0, 2), expand=False)


def pairs(rows: Iterable[tuple[str, str]], style: str = "cyan") -> RenderableType:
    return grid((text(name, style), text(value)) for name, value in rows)


def section(title: str, rows: Iterable[tuple[str, str]]) -> RenderableType:
    return Group(heading(title), pairs(rows))


def columns(header: Sequence[str], rows: Iterable[Sequence[str]], gap: int = 2) -> RenderableType:
    """Too narrow a terminal folds a cell. It never cuts one, which could drop digits."""
    table = Table(box=None, header_style="cyan", padding=(0, 0, 0, gap))
    for name in header:
        table.add_column(
            text(name) if "\n" not in name else name, justify="left" if name in _OF_TEXT else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(text, row))
    return table
