"""A quantile function as a table of cubics, each checked against the cdf."""

from collections.abc import Callable

import numpy as np

from mcsim._types import Floats, Mask

_Cdf = Callable[[Floats], Floats]
_CELLS = 8192
_MOST_PIECES = 200_000
# Where a cubic meets the curve, and where between those points it is checked.
_KNOTS = np.array([0, 0.25, 0.75, 1])
_CHECKS = np.array([0.02, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.98])


def _cubics(t: Floats, x: Floats) -> tuple[Floats, Mask]:
    """Coefficients of 1, t, t², t³ through four points a row, and which cubics rise."""
    t1, t2, rise = t[..., 1], t[..., 2], x[:, 1:] - x[:, :1]
    with np.errstate(all="ignore"):
        s1, s2, s3 = rise[:, 0] / t1, rise[:, 1] / t2, rise[:, 2]
        d1, d2 = (s2 - s1) / (t2 - t1), (s3 - s2) / (1 - t2)
        c3 = (d2 - d1) / (1 - t1)
        c2 = d1 - c3 * (t1 + t2)
        c1 = s3 - c2 - c3
        # The slope is a weighted mean of these three numbers.
        rises = (c1 >= 0) & (c1 + c2 >= 0) & (c1 + 2 * c2 + 3 * c3 >= 0)
    return np.array([x[:, 0], c1, c2, c3]), rises


def _evaluate(c: Floats, t: Floats) -> Floats:
    return c[0] + t * (c[1] + t * (c[2] + t * c[3]))


class InverseTable:
    """The inverse of ``cdf`` on the intervals (left, right), which hold all its mass.

    *Pieces* are intervals of x, halved until a cubic in u fits each. *Cells* are equal
    steps of u, which need no search; a cell that no cubic fits defers to the pieces.
    ``error`` is the worst u-error seen, and ``grain`` the most mass between two floats.
    """

    def __init__(self, cdf: _Cdf, left: Floats, right: Floats, tol: float) -> None:
        self._build_pieces(cdf, left, right, tol / 4)
        self._build_cells(cdf, tol / 2)

    def _build_pieces(self, cdf: _Cdf, left: Floats, right: Floats, tol: float) -> None:
        done, count = [], 0
        while len(left):
            x = left[:, None] * (1 - _KNOTS) + right[:, None] * _KNOTS
            x = x.clip(left[:, None], right[:, None])
            u = cdf(x.ravel()).reshape(x.shape)
            mass = u[:, 3] - u[:, 0]
            with np.errstate(all="ignore"):
                c, rises = _cubics((u - u[:, :1]) / mass[:, None], x)
            c[1, ~rises], c[2:, ~rises] = (right - left)[~rises], 0  # A straight line.
            tried = _evaluate(c[:, :, None], _CHECKS).clip(x[:, :1], x[:, 3:])
            wanted = u[:, :1] + mass[:, None] * _CHECKS
            error = np.abs(cdf(tried.ravel()).reshape(tried.shape) - wanted).max(axis=1)

            # No x can do better than the mass between one float and the next.
            floats = (right - left) / np.spacing(np.maximum(-left, right))
            grain = np.where(floats <= 1, np.inf, 0.75 * mass / np.maximum(floats, 1))
            count += len(left)
            finished = (error <= np.maximum(tol, grain)) | (count > _MOST_PIECES)
            keep = finished & (mass > 0)
            done.append(np.vstack([u[:, 0], mass, right, error, c])[:, keep])
            middle = (left / 2 + right / 2)[~finished]
            left = np.concatenate([left[~finished], middle])
            right = np.concatenate([middle, right[~finished]])
        table = np.hstack(done)
        table = table[:, np.argsort(table[4])]
        self._start = np.maximum.accumulate(table[0])
        self._mass, self._right, self._pieces = table[1], table[2], table[4:]
        self.error = float(table[3].max())
        floats = (table[2] - table[4]) / np.spacing(np.maximum(-table[4], table[2]))
        self.grain = float((self._mass / np.maximum(floats, 1)).max())

    def _search(self, u: Floats) -> Floats:
        k = np.maximum(self._start.searchsorted(u) - 1, 0)
        t = np.minimum(np.maximum(u - self._start[k], 0) / self._mass[k], 1)
        return np.minimum(_evaluate(self._pieces[:, k], t), self._right[k])

    def _build_cells(self, cdf: _Cdf, tol: float) -> None:
        first = np.arange(_CELLS)[:, None]
        x = self._search(((first + _KNOTS) / _CELLS).ravel()).reshape(_CELLS, 4)
        c, fits = _cubics(_KNOTS, x)
        c[1:, ~fits] = 0
        # Check where a cubic strays most, and wherever a piece begins inside the cell.
        u = np.append((first + _CHECKS[1::3]) / _CELLS, self._start.clip(0, 1 - 1e-16))
        k, t = (u * _CELLS).astype(np.intp), (u * _CELLS) % 1
        error = np.abs(cdf(_evaluate(c[:, k], t)) - u)
        fits[k[error > tol]] = False
        fits[[0, -1]] = False
        self.error = max(self.error, float(error[fits[k]].max(initial=0)))
        c[0, ~fits] = np.nan
        self._cells = tuple(np.append(row, np.nan) for row in c)  # The last is u = 1.

    def __call__(self, u: Floats) -> Floats:
        t = u * _CELLS
        k = t.astype(np.intp)
        t -= k
        x = self._cells[3].take(k, mode="clip")
        for coefficient in self._cells[2::-1]:
            x *= t
            x += coefficient.take(k, mode="clip")
        if len(rest := np.isnan(x).nonzero()[0]):
            x[rest] = self._search(u[rest])
        return x
