r"""Inversion without a formula (chapter 5).

Integrate the density once to get :math:`F`, tabulate :math:`F^{-1}` as a cubic on each
of many short steps, and from then on a draw is one uniform and one look-up. The table
is refined until its *u-error* :math:`|F(\text{ppf}(u)) - u|` is below ``tol``. That
bounds the error in the probability of any interval by twice as much.
"""

import warnings
from typing import Any

from numpy.typing import ArrayLike

from mcsim import _validate
from mcsim._blocks import fill, open_uniform
from mcsim._cdf import Cdf
from mcsim._density import Density
from mcsim._inverse_table import InverseTable
from mcsim._panels import Panels
from mcsim._survey import survey
from mcsim._types import Floats, Seed, Size


class NumericalInversion:
    """Draw from any density on the line, by a table of its quantile function.

    Parameters
    ----------
    pdf : callable or SciPy distribution, optional
        The density. It need not be normalised or vectorised.
    logpdf : callable, optional
        Its logarithm, in place of ``pdf``. Use this for a product of many factors.
    cdf : callable, optional
        Its cdf, in place of either.
    support : (float, float), optional
        Where it lives: by default a distribution's own support, or the whole line.
    center : float, optional
        A point where it has mass, for a density that is hard to locate.
    tol : float
        The largest u-error wanted, from 1e-13 to 0.01.

    Attributes
    ----------
    u_error : float
        The u-error that was reached, as estimated at set-up.

    Warns
    -----
    UserWarning
        If ``tol`` cannot be met. At a pole at x = 1, for instance, more than ``tol`` of
        the mass lies between one float and the next. The table is then as good as
        floats allow.

    Notes
    -----
    No search finds every spike. A feature under a thousandth as wide as the bulk, or as
    its distance from the bulk, can be missed. Point ``center`` at it, or shorten
    ``support``. A ``cdf`` hides nothing.

    Examples
    --------
    >>> import mcsim
    >>> import numpy as np
    >>> def f(x):
    ...     return x**4 * np.exp(-x / 3.5)
    >>> law = mcsim.NumericalInversion(f, support=(0, np.inf))
    >>> round(law.ppf(0.5), 6)
    16.348181
    >>> law.u_error < 1e-10
    True
    """

    def __init__(
        self,
        pdf: Any = None,
        *,
        logpdf: Any = None,
        cdf: Any = None,
        support: tuple[float, float] | None = None,
        center: float | None = None,
        tol: float = 1e-10,
    ) -> None:
        self._tol = _validate.number("tol", tol)
        if not 1e-13 <= self._tol <= 0.01:
            raise ValueError(f"tol must lie between 1e-13 and 0.01, not {tol}.")
        if sum(given is not None for given in (pdf, logpdf, cdf)) != 1:
            raise ValueError("Give exactly one of pdf, logpdf and cdf.")
        law: Cdf | Panels
        if cdf is not None:
            law = Cdf(cdf, support, center)
        else:
            law = survey(Density(pdf, logpdf=logpdf, support=support), center).panels
        self._table = InverseTable(law.cdf, law.left, law.right, self._tol)
        # The table is checked at points, and may stray a little further between them.
        self.u_error = 1.25 * self._table.error + self._table.grain / 2 + law.error
        self.u_error += 2e-14
        if self.u_error > self._tol:
            warnings.warn(
                f"The u-error is {self.u_error:.1e}, above tol={self._tol:g}. Floating "
                "point allows no better: too much mass lies between neighbouring "
                "floats, or the function's values are noisy.",
                stacklevel=2,
            )

    def ppf(self, u: ArrayLike) -> Any:
        """The quantiles at ``u``. At 0 and 1 they are the ends of the table."""
        levels = _validate.finite_array("u", u)
        if levels.size and not 0 <= levels.min() <= levels.max() <= 1:
            raise ValueError("u must lie between 0 and 1.")
        x = self._table(levels.ravel()).reshape(levels.shape)
        return x if x.ndim else x.item()

    def sample(self, size: Size, *, rng: Seed = None) -> Floats:
        """Draw an array of shape ``size``."""
        return fill(size, lambda n, rng: self._table(open_uniform(n, rng)), rng)

    def __repr__(self) -> str:
        missed = ", which floats cannot reach" * (self.u_error > self._tol)
        return (
            f"NumericalInversion(u_error={self.u_error:.0e}, tol={self._tol:g}{missed})"
        )
