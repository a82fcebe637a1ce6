"""Where a supplier's products are held and sold, and which place supplies which.

With several locations the model's "products" are *cells*: one product at one location. The supplier delivers to a
*depot*, which may ship on to its *branches*. A depot and its branches are an *echelon*, and all cells of one product
share a *line* of the supplier's order.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from jrp_dagster.model.compiled import Flags, Floats, Ints


class Network(NamedTuple):
    """The places as compiled code walks them. The first four are per cell."""

    line: Ints
    depot: Ints  # the cell that supplies this one; itself where the supplier does
    transfer_days: Ints  # to a branch from its depot, and to a depot from any other
    pack: Floats  # a transfer to it is a multiple of this
    members: Ints  # the cells, line by line and echelon by echelon, with each depot before its branches
    echelon_starts: Ints  # in `members`, with its length at the end
    line_starts: Ints  # in `echelon_starts`, likewise


class Groups:
    """Sums and means over groups of cells. Arrays have the cells, or the groups, on their last axis."""

    def __init__(self, of_cell: Ints, count: int) -> None:
        self.of_cell, self._count = of_cell, count

    def total(self, values: Floats | Flags, weights: Floats | float = 1.0) -> Floats:
        cells = len(self.of_cell)
        entries = np.full(cells, weights, np.float64), (self.of_cell, np.arange(cells))
        return np.ascontiguousarray((csr_array(entries, (self._count, cells)) @ np.asarray(values, np.float64).T).T)

    def shares(self, weights: Floats) -> Floats:
        """Each cell's share of its group's weight. The cells of a group without any share alike."""
        weights = np.where(self.total(weights)[self.of_cell] > 0, weights, 1.0)
        return np.asarray(weights / self.total(weights)[self.of_cell])

    def mean(self, values: Floats, weights: Floats) -> Floats:
        return self.total(values, self.shares(weights))


@dataclass(frozen=True, eq=False)
class Places:
    """The first two are per line, and the other arrays per cell."""

    line_ids: tuple[str, ...]
    max_stock: Floats  # over all locations; infinite without a limit
    line: Ints
    location: tuple[str, ...]
    depot: Ints
    transfer_days: Ints
    pack: Floats
    min_service_level: Floats  # of the cell's location as a whole; NaN without one
    transfer_cost: float = 0.0  # that moving a line of excess must save

    @cached_property
    def is_branch(self) -> Flags:
        return np.asarray(self.depot != np.arange(len(self.depot)))

    @cached_property
    def network(self) -> Network:
        members = np.lexsort((self.is_branch, self.depot, self.line))
        depots = np.flatnonzero(~self.is_branch[members])
        line_starts = np.searchsorted(self.line[members[depots]], np.arange(len(self.line_ids) + 1))
        given = self.line, self.depot, self.transfer_days, self.pack
        return Network(*given, members, np.append(depots, len(members)), line_starts)

    @cached_property
    def first_depot(self) -> Ints:
        """Per line, a cell that has the product's terms as the supplier states them."""
        network = self.network
        return np.asarray(network.members[network.echelon_starts[network.line_starts[:-1]]])

    @cached_property
    def lines(self) -> Groups:
        return Groups(self.line, len(self.line_ids))

    @cached_property
    def echelons(self) -> Groups:
        """Each echelon's figure stands in its depot's place among the cells, and a branch's is zero."""
        return Groups(self.depot, len(self.depot))

    @cached_property
    def locations(self) -> Groups:
        """The cells of each location, with the locations in the order of their names."""
        names, of_cell = np.unique(self.location, return_inverse=True)
        return Groups(of_cell, len(names))
