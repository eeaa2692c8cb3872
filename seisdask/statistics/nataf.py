"""Correlated variables through a Gaussian copula (the Nataf model; Liu and Der Kiureghian 1986)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from seisdask.errors import InputError
from seisdask.statistics.distributions import Distribution, normal_quadrature


@dataclass(frozen=True, eq=False)
class RandomVector:
    marginals: Mapping[str, Distribution]
    factor: np.ndarray
    """Lower Cholesky factor of the correlations in normal space."""

    @classmethod
    def of(
        cls,
        marginals: Mapping[str, Distribution],
        correlations: Mapping[tuple[str, str], float] | None = None,
    ) -> "RandomVector":
        """`correlations` are Pearson coefficients of the variables themselves."""
        # Sorted, so that the order of a study's lines does not change its samples.
        names = sorted(marginals)
        matrix = np.eye(len(names))
        for (first, second), target in (correlations or {}).items():
            i, j = names.index(first), names.index(second)
            try:
                matrix[i, j] = matrix[j, i] = _normal_correlation(
                    marginals[first], marginals[second], target
                )
            except InputError as error:
                raise InputError(f"correlations: {first} and {second} {error}") from None
        try:
            factor = np.linalg.cholesky(matrix)
        except np.linalg.LinAlgError:
            raise InputError(
                "correlations contradict each other (their matrix is not positive definite); "
                "weaken them, or state those that the others imply"
            ) from None
        return cls({name: marginals[name] for name in names}, factor)

    def from_normal(self, independent: np.ndarray) -> dict[str, np.ndarray]:
        """Each variable's values, from independent standard normals as (variable, run)."""
        return {
            name: marginal.from_normal(self._correlated(row, independent))
            for row, (name, marginal) in enumerate(self.marginals.items())
        }

    def from_uniform(self, independent: np.ndarray) -> dict[str, np.ndarray]:
        if np.count_nonzero(self.factor) > len(self.factor):
            return self.from_normal(special.ndtri(independent))
        return {
            name: marginal.quantile(row, 1 - row)
            for row, (name, marginal) in zip(independent, self.marginals.items(), strict=True)
        }

    def correlations(self) -> np.ndarray:
        """Pearson's coefficients of the variables themselves."""
        matrix, marginals = self.factor @ self.factor.T, list(self.marginals.values())
        for i, j in zip(*np.nonzero(np.triu(matrix, 1)), strict=True):
            matrix[i, j] = matrix[j, i] = _pearson(marginals[i], marginals[j])(matrix[i, j])
        return matrix

    def _correlated(self, row: int, independent: np.ndarray) -> np.ndarray:
        # Not a matrix product, whose rounding would depend on the size of the batch.
        terms = [self.factor[row, k] * independent[k] for k in np.flatnonzero(self.factor[row])]
        return sum(terms[1:], terms[0])


def _pearson(first: Distribution, second: Distribution) -> Callable[[float], float]:
    """The correlation of two variables, as a function of that in normal space."""
    nodes, weights = normal_quadrature()
    x, y = first.from_normal(nodes), second.from_normal(nodes)
    x_mean, y_mean = weights @ x, weights @ y
    spread = np.sqrt((weights @ (x - x_mean) ** 2) * (weights @ (y - y_mean) ** 2))

    def correlation(rho: float) -> float:
        partner = second.from_normal(rho * nodes[:, None] + np.sqrt(1 - rho**2) * nodes)
        return (weights * (x - x_mean)) @ (partner - y_mean) @ weights / spread

    return correlation


def _normal_correlation(first: Distribution, second: Distribution, target: float) -> float:
    from scipy.optimize import brentq

    correlation = _pearson(first, second)
    least, most = correlation(-1.0), correlation(1.0)
    if not least < target < most:
        raise InputError(
            f"have the coefficient {target:g}, but their distributions allow only "
            f"{least:.3f} to {most:.3f}"
        )
    return brentq(lambda rho: correlation(rho) - target, -1, 1, xtol=1e-13) if target else 0.0
