"""The methods' own columns, as the flat files have them."""

import numpy as np

from weldpeak.arrays import Array
from weldpeak.methods.registry import CHECKS, METHODS
from weldpeak.table import StationTable


def method_columns(table: StationTable) -> dict[str, Array]:
    """(rows,) by name. Those of a method that did not run are NaN, so that every file has the same columns."""
    columns = {name: np.full(len(table), np.nan) for method in (METHODS | CHECKS).values() for name in method.columns}
    for details in table.details.values():
        for name, values in details.columns().items():
            # Where two methods share a column, each fills it at its own stations.
            columns[name] = np.where(np.isnan(values), columns.get(name, np.nan), values)
    return columns
