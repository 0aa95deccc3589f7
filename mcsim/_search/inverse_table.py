"""Approximate a quantile function by piecewise cubics, checked against the cdf."""

import numpy as np

from mcsim._core.types import Floats, Mask
from mcsim._search.cdf import Cdf
from mcsim._search.integration import Panels
from mcsim._search.probing import Curve

CELLS = 8192
"""Enough that few draws need a search, and few enough to stay in the cache."""

LOOSEST = 0.01
"""The largest u-error that a table may be asked for."""

_MOST_PIECES = 200_000  # More would take seconds, and only fit a cdf's noise.
_NOISIEST = (
    1e-5  # A cdf from quadrature may have such errors, which no table should fit.
)
# Where a cubic meets the curve, and where between those points it is checked.
_KNOTS = np.array([0, 0.25, 0.75, 1])
_CHECKS = np.array([0.02, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.98])


def _cubics(t: Floats, x: Floats) -> tuple[Floats, Mask]:
    """The coefficients of the cubic through each row of points, and which increase."""
    t1, t2, rise = t[..., 1], t[..., 2], x[:, 1:] - x[:, :1]
    s1, s2, s3 = rise[:, 0] / t1, rise[:, 1] / t2, rise[:, 2]
    d1, d2 = (s2 - s1) / (t2 - t1), (s3 - s2) / (1 - t2)
    c3 = (d2 - d1) / (1 - t1)
    c2 = d1 - c3 * (t1 + t2)
    c1 = s3 - c2 - c3
    # The slope is a weighted mean of these three numbers.
    rises = (c1 >= 0) & (c1 + c2 >= 0) & (c1 + 2 * c2 + 3 * c3 >= 0)
    return np.array([x[:, 0], c1, c2, c3]), rises


def _evaluate(c: Floats | list[Floats], t: Floats) -> Floats:
    return ((c[3] * t + c[2]) * t + c[1]) * t + c[0]


class InverseTable:
    """The inverse of a cdf on its intervals (left, right), which hold the mass.

    *Pieces* are intervals of x, halved until a cubic in u fits each. *Cells* are equal
    steps of u, which need no search; a cell that no cubic fits defers to the pieces.
    ``u_error`` estimates the worst error, with the mass between neighbouring floats.
    """

    def __init__(self, dist: Cdf | Panels, tol: float, cells: int = CELLS) -> None:
        self._build_pieces(dist, tol / 4)
        self._build_cells(dist.cdf, tol / 2, cells)
        # The table is checked at points, and may stray a little further between them.
        # The last term is the rounding of sums over thousands of pieces.
        self.u_error = 1.25 * self._error + self._grain / 2 + dist.error + 2e-14

    def _build_pieces(self, dist: Cdf | Panels, tol: float) -> None:
        cdf, left, right, done, count = dist.cdf, dist.left, dist.right, [], 0
        while len(left):
            x = left[:, None] * (1 - _KNOTS) + right[:, None] * _KNOTS
            x = x.clip(left[:, None], right[:, None])
            u = cdf(x.ravel()).reshape(x.shape)
            mass = u[:, 3] - u[:, 0]
            c, rises = _cubics((u - u[:, :1]) / mass[:, None], x)
            c[1, ~rises], c[2:, ~rises] = (right - left)[~rises], 0  # A straight line.
            floats = (right - left) / np.spacing(np.maximum(-left, right))
            if isinstance(dist, Cdf):  # A jump is an atom at the upper float, or at 0.
                atom = floats <= 1
                c[0, atom], c[1:, atom] = np.where(left == 0, left, right)[atom], 0
            tried = _evaluate(c[:, :, None], _CHECKS).clip(x[:, :1], x[:, 3:])
            wanted = u[:, :1] + mass[:, None] * _CHECKS
            error = np.abs(cdf(tried.ravel()).reshape(tried.shape) - wanted).max(axis=1)

            # No x can do better than half the mass between one float and the next, and
            # three quarters of it leaves room for rounding.
            grain = np.where(floats <= 1, np.inf, 0.75 * mass / np.maximum(floats, 1))
            count += len(left)
            tol = max(tol, min(-2 * mass.min(), _NOISIEST))  # A fall shows the noise.
            finished = (error <= np.maximum(tol, grain)) | (count > _MOST_PIECES)
            keep = finished & (mass > 0)
            done.append(np.vstack([u[:, 0], mass, right, error, floats, c])[:, keep])
            middle = (left / 2 + right / 2)[~finished]
            left = np.concatenate([left[~finished], middle])
            right = np.concatenate([middle, right[~finished]])
        table = np.hstack(done)
        table = table[:, np.argsort(table[2])]
        start, self._mass, self._right, error, floats = table[:5]
        self._start, self._pieces = np.maximum.accumulate(start), table[5:]
        # An atom is drawn exactly. Jumps at neighbouring floats are a narrow density.
        atom = (floats <= 1) & (self._mass > tol) & isinstance(dist, Cdf)
        atom[1:] &= ~atom[:-1] | (
            self._right[1:] > np.nextafter(self._right[:-1], np.inf)
        )
        self._error = float(error[~atom].max(initial=0))
        self._grain = float((self._mass / np.maximum(floats, 1))[~atom].max(initial=0))
        if isinstance(dist, Cdf):
            dist.refuse_overflow(self._right[atom], self._mass[atom])

    def _search(self, u: Floats) -> Floats:
        k = np.maximum(self._start.searchsorted(u) - 1, 0)
        t = np.minimum(np.maximum(u - self._start[k], 0) / self._mass[k], 1)
        return np.minimum(_evaluate(self._pieces[:, k], t), self._right[k])

    def _build_cells(self, cdf: Curve, tol: float, cells: int) -> None:
        first = np.arange(cells)[:, None]
        x = self._search(((first + _KNOTS) / cells).ravel()).reshape(cells, 4)
        c, fits = _cubics(_KNOTS, x)
        c[1:, ~fits] = 0
        # Check where a cubic strays most, and wherever a piece begins inside the cell.
        u = np.append((first + _CHECKS[1::3]) / cells, self._start.clip(0, 1 - 1e-16))
        k, t = (u * cells).astype(np.intp), (u * cells) % 1
        error = np.abs(cdf(_evaluate(c[:, k], t)) - u)
        fits[k[error > tol]] = False
        fits[[0, -1]] = False
        self._error = max(self._error, float(error[fits[k]].max(initial=0)))
        c[0, ~fits] = np.nan
        self._cells = tuple(np.append(row, np.nan) for row in c)  # The last is u = 1.

    def __call__(self, u: Floats) -> Floats:
        spot = u * (len(self._cells[0]) - 1)
        k = spot.astype(np.intp)
        x = _evaluate([row.take(k, mode="clip") for row in self._cells], spot - k)
        if len(rest := np.isnan(x).nonzero()[0]):
            x[rest] = self._search(u[rest])
        return x
