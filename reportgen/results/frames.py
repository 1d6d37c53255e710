"""Tables as pandas frames. pandas is slow to import, and the commands have no need of it."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

Rows = Sequence[Mapping[str, Any]]


def frame(rows: Rows) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(list(rows))
    for name in table:
        values = [row.get(name) for row in rows]
        # A cut-off that no count can meet must not turn its column into floats.
        if None in values and all(value is None or type(value) is int for value in values):
            table[name] = table[name].astype("Int64")
    return table
