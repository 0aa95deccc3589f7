r"""Numerical inversion: the inverse transform method without a formula (chapter 5).

Integrate the density once to get :math:`F`, and approximate :math:`F^{-1}` by piecewise
cubic interpolation. A draw then needs one uniform and one table look-up. The table is
refined until its *u-error* :math:`|F(\text{ppf}(u)) - u|` is below ``tol``. The error
in the probability of any interval is then at most twice ``tol``.
"""

import warnings
from typing import Any

from numpy.typing import ArrayLike

from mcsim._core.arguments import at_levels, number
from mcsim._core.blocks import fill, inverting
from mcsim._core.progress import setting_up
from mcsim._core.types import Floats, Seed, Size
from mcsim._given.density import RESOLUTION, Density, Domain
from mcsim._search.cdf import Cdf
from mcsim._search.inverse_table import CELLS, LOOSEST, InverseTable
from mcsim._search.mass import Survey
from mcsim._search.own import from_quantiles


class NumericalInversion:
    """Numerical inversion: the inverse transform method with interpolated quantiles.

    Parameters
    ----------
    pdf : callable or SciPy distribution, optional
        The density. It need not be normalised or vectorised.
    logpdf : callable, optional
        Its logarithm, in place of ``pdf``. Use this for a product of many factors.
    cdf : callable, optional
        Its cdf, in place of ``pdf``. A jump is an atom (a point mass). With `support`,
        the distribution is truncated to that interval, including its ends.
    support : (float, float), optional
        The support: by default that of `pdf`, or else the real line.
    center : float, optional
        A point where the distribution has mass, for a density that is hard to locate.
    resolution : float, default 0.001
        The narrowest feature that the search must find, as a fraction of the density's
        width. A larger value, such as 0.05, needs far fewer evaluations of the density.
    tol : float
        The tolerance: the largest acceptable u-error, from 1e-13 to 0.01.

    Attributes
    ----------
    u_error : float
        The u-error that was reached, as estimated at set-up.

    Warns
    -----
    UserWarning
        If ``tol`` cannot be reached. For example, if the density is unbounded at x = 1,
        the probability between one float and the next can exceed ``tol``. The table is
        then as accurate as floats allow.

    Notes
    -----
    The search may miss a peak narrower than ``resolution`` times the width of the
    density's central part, or times its distance from that part. Set ``center`` to the
    peak, or shorten ``support``. With a ``cdf``, no peak is missed.

    Examples
    --------
    >>> import mcsim
    >>> import numpy as np
    >>> def f(x):
    ...     return x**4 * np.exp(-x / 3.5)
    >>> sampler = mcsim.NumericalInversion(f, support=(0, np.inf))
    >>> round(sampler.ppf(0.5), 6)
    16.348181
    >>> sampler.u_error < 1e-10
    True
    """

    @setting_up()
    def __init__(
        self,
        pdf: Any = None,
        *,
        logpdf: Any = None,
        cdf: Any = None,
        support: tuple[float, float] | None = None,
        center: float | None = None,
        resolution: float = RESOLUTION,
        tol: float = 1e-10,
    ) -> None:
        self._tol = number("tol", tol)
        if not 1e-13 <= self._tol <= LOOSEST:
            raise ValueError(f"tol must lie between 1e-13 and 0.01, not {tol}.")
        if sum(given is not None for given in (pdf, logpdf, cdf)) != 1:
            raise ValueError("Give exactly one of pdf, logpdf and cdf.")
        self._f: Density | None = None
        if cdf is None:
            self._f = Density(pdf, logpdf, support, center, resolution)
            self._table = InverseTable(Survey(self._f, self._tol).panels, self._tol)
        else:  # Each cell needs three values of the cdf, so a slow cdf gets few cells.
            dist = Cdf(cdf, Domain(support, center, resolution))
            cells = CELLS if resolution <= RESOLUTION else CELLS // 32
            self._table = InverseTable(dist, self._tol, cells)
        self.u_error = float(self._table.u_error)
        if self.u_error > self._tol:
            warnings.warn(
                f"The u-error is {self.u_error:.1e}, above tol={self._tol:g}. It "
                "cannot be made smaller in floating point: too much probability lies "
                "between neighbouring floats, or the function's values are noisy.",
                stacklevel=3,
            )

    def ppf(self, u: ArrayLike) -> Any:
        """Return the quantiles at ``u``. At 0 and 1 they are the ends of the table."""
        return at_levels(self._table, u)

    def sample(self, size: Size, *, rng: Seed = None) -> Floats:
        """Return an array of shape `size`, drawn with the generator or seed `rng`."""
        return fill(size, inverting(self._table), rng)

    def _as_distribution(self) -> Any:
        return from_quantiles(self, self._f, max(self._tol, self.u_error))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_f": None}  # The table can be pickled. A lambda cannot.

    def __repr__(self) -> str:
        why = ", which floats cannot reach" * (self.u_error > self._tol)
        return f"NumericalInversion(u_error={self.u_error:.0e}, tol={self._tol:g}{why})"
