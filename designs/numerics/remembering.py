"""Fit each distinct data set once."""

from collections.abc import Callable

import numpy as np

from designs.numerics.arrays import Array, group

Fitter = Callable[[Array, Array], Array]  # counts [dose, data set] give figures [..., data set]

_MOST_REMEMBERED = 200_000
# Far finer than any quadrature's accuracy; it hides last-bit differences between batches.
_DECIMALS = 10


def remembering(fit: Fitter) -> Fitter:
    """The same function, which now fits only the data sets that it has not yet seen."""
    known: dict[bytes, bytes] = {}

    def remembered(patients: Array, events: Array) -> Array:
        data = np.vstack([patients, events]).astype(np.int16)
        members, groups = group([data], data.shape[1])
        keys = _as_bytes(data[:, members])
        rows = list(map(known.get, keys))
        if new := [place for place, row in enumerate(rows) if row is None]:
            figures = fit(patients[:, members[new]], events[:, members[new]])
            if len(known) > _MOST_REMEMBERED:
                known.clear()
            for place, row in zip(new, _as_bytes(np.round(figures, _DECIMALS)), strict=True):
                known[keys[place]] = rows[place] = row
        found = np.frombuffer(b"".join(row for row in rows if row))
        return found.reshape(len(keys), -1).T.take(groups, axis=1)

    return remembered


def _as_bytes(columns: Array) -> list[bytes]:
    records = np.ascontiguousarray(columns.T)
    return list(records.view(f"V{records.shape[1] * records.itemsize}").ravel().tolist())
