"""Typed results as plain data: JSON for programs, and pandas frames."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:  # pandas is slow to import, and the commands have no need of it
    import pandas as pd

Frame: TypeAlias = "pd.DataFrame"
Json = dict[str, Any]
Rows = Sequence[Mapping[str, Any]]


def as_json(value: Any) -> Any:
    """Dictionaries, lists and scalars. A field that is left out of its class's repr is left out here."""
    if is_dataclass(value):
        return {
            part.name: as_json(getattr(value, part.name)) for part in fields(value) if part.repr
        }
    if isinstance(value, dict):
        return {name: as_json(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    return str(value) if isinstance(value, Path) else value


class Result:
    """What a public call returns. A subclass is a dataclass."""

    def to_dict(self) -> Json:
        """What the command prints with --json: any verdicts, then the fields."""
        verdicts = [name for name in ("ok", "intact", "identical") if hasattr(self, name)]
        return dict({name: getattr(self, name) for name in verdicts} | as_json(self))


def frame(rows: Rows) -> Frame:
    """These rows as a pandas frame."""
    import pandas as pd

    table = pd.DataFrame(list(rows))
    for name in table:
        values = [row.get(name) for row in rows]
        # A cut-off that no count can meet must not turn its column into floats.
        if None in values and all(value is None or type(value) is int for value in values):
            table[name] = table[name].astype("Int64")
    return table
