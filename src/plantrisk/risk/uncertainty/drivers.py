"""Which inputs explain the spread: first-order variance shares (Sobol' 1993), in closed form.

A figure is, to first order, a sum of c_j x factor_j. The factors of one input share one draw,
so that input alone causes a variance of the sum over its j and k of c_j c_k (exp(s_j s_k) - 1),
where s is a factor's sigma. For listed frequencies these add up to the whole variance.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from plantrisk.plant.arrays import Floats, Ints
from plantrisk.risk.uncertainty.terms import Terms

_SMALLEST_SHARE = 0.001


@dataclass(frozen=True)
class Drivers:
    """`slopes` is (term, factor), `covariance` (factor, factor) and `owner` (factor, input)."""

    inputs: pd.Index
    slopes: sparse.csr_array
    covariance: sparse.csr_array
    owner: sparse.csr_array

    @classmethod
    def of(cls, terms: Terms) -> "Drivers":
        # Like sigmas are merged, so that a table with an error factor for each item stays small.
        alike = terms.variables.groupby(["input", terms.variables["sigma"].round(2).rename("like")])
        merged = alike["sigma"].mean().reset_index().reset_index(names="factor")
        pairs = merged.merge(merged, on="input")
        covariance = sparse.csr_array(
            (np.expm1(pairs["sigma_x"] * pairs["sigma_y"]), (pairs["factor_x"], pairs["factor_y"]))
        )
        owner, inputs = pd.factorize(merged["input"])
        return cls(inputs, terms.slopes @ _one_hot(alike.ngroup()), covariance, _one_hot(owner))

    def leading(self, figures: sparse.csr_array, most: int) -> tuple[Ints, pd.Index, Floats]:
        """Figures, inputs and shares, the largest first. `figures` is (figure, term)."""
        weights = figures @ self.slopes
        variance = (weights.multiply(weights @ self.covariance) @ self.owner).tocoo()
        some = variance.data > 0
        figure, column, value = variance.row[some], variance.col[some], variance.data[some]
        share = value / np.bincount(figure, value)[figure]
        order = np.lexsort((column, -share.round(12), figure))
        place = np.arange(len(order)) - np.searchsorted(figure[order], figure[order])
        kept = order[(place < most) & (share[order] >= _SMALLEST_SHARE)]
        return figure[kept], self.inputs[column[kept]], share[kept]


def _one_hot(column: pd.Series | np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(column)), (np.arange(len(column)), column)))
