r"""The ratio-of-uniforms method (chapters 10 and 11).

If :math:`(U, V)` is uniform on :math:`C = \{0 < u \le \sqrt{f(v/u)}\}`, then
:math:`V/U` has density proportional to :math:`f`. This acceptance region has area
:math:`\int f / 2`, and lies in the bounding box :math:`(0, a) \times (b, c)` with

.. math:: a = \sup \sqrt f, \quad b = \inf x \sqrt f, \quad c = \sup x \sqrt f.

Here :math:`c` is the top of the box, not the envelope constant of acceptance–rejection.
With a shift :math:`m` and a power :math:`r`, the draw is :math:`X = V/U^r + m` and the
region is :math:`0 < u \le f(x)^{1/(r+1)}`, of area :math:`\int f / (r + 1)`.
"""

import math
from typing import Literal

import numpy as np
from numpy.random import Generator

from mcsim._core.arguments import finite, positive
from mcsim._core.blocks import fill, open_uniform
from mcsim._core.progress import setting_up
from mcsim._core.trace import Trace, run_once
from mcsim._core.types import Array, Floats, Given, Seed, Size
from mcsim._given.density import RESOLUTION, Density
from mcsim._search.box import bounding_box
from mcsim._search.own import from_density
from mcsim._search.supremum import Search, constant


class RatioOfUniforms:
    r"""The ratio-of-uniforms method (Kinderman–Monahan method): draw :math:`V/U`.

    Parameters
    ----------
    pdf : callable or SciPy distribution, optional
        The target density :math:`f`. It need not be normalised or vectorised.
    logpdf : callable, optional
        :math:`\log f`, in place of `pdf`.
    support : (float, float), optional
        The support of :math:`f`: by default that of `pdf`, or else the real line.
    bounds : (float, float, float), optional
        The bounding box :math:`(a, b, c)`, for :math:`f` as you scaled it. By default
        it is found numerically. A box that is too small is an error, unless each side
        is within 5e-6 of its true value (rounding to six digits). It is then enlarged.
    shift : float or "mode", default 0
        The shift :math:`m`. A shift to the mode keeps the acceptance probability high
        when the mass is far from 0.
    r : float, default 1
        The power :math:`r > 0`. A tail like :math:`|x|^{-p}` needs
        :math:`r \ge 1/(p - 1)`.
    center : float, optional
        A point where :math:`f` has mass, for a density that is hard to locate.
    resolution : float, default 0.001
        The narrowest feature that the search must find, as a fraction of the density's
        width. A larger value, such as 0.05, needs far fewer evaluations of :math:`f`.
    validate : bool, default True
        With False, `bounds` are used as given and never checked. If they are wrong, the
        draws have the wrong distribution, and there is no error message.

    Attributes
    ----------
    a : float
        The width of the box, :math:`\sup f^{1/(r+1)}`. With `logpdf` the sides of the
        box may underflow or overflow, which does not affect the draws.
    b : float
        Its bottom, the infimum of :math:`(x - m) f^{r/(r+1)}` and 0.
    c : float
        Its top, the supremum of the same.
    shift : float
        The shift :math:`m`, as a number.
    r : float
        The power.
    acceptance_probability : float
        :math:`\int f / ((r + 1)\,a\,(c - b))`, by numerical integration. Wrong bounds
        can make it exceed 1.

    Raises
    ------
    ValueError
        If the acceptance region is unbounded, or `bounds` do not contain it.

    Notes
    -----
    The search may miss a peak that is narrower than `resolution` times the width of the
    density's central part, unless `center` is at that peak. So the box is checked again
    at each candidate, and an error is raised if it is too small.

    Examples
    --------
    >>> import numpy as np
    >>> sampler = RatioOfUniforms(lambda x: np.exp(-x), support=(0, np.inf))
    >>> sampler
    RatioOfUniforms(a=1, b=0, c=0.735759, acceptance_probability=0.67957)
    >>> print(f"{sampler.sample(100_000, rng=1).mean():.1f}")
    1.0
    """

    _as_distribution = from_density

    @setting_up()
    def __init__(
        self,
        pdf: Given = None,
        *,
        logpdf: Given = None,
        support: tuple[float, float] | None = None,
        bounds: tuple[float, float, float] | None = None,
        shift: float | Literal["mode"] = 0.0,
        r: float = 1.0,
        center: float | None = None,
        resolution: float = RESOLUTION,
        validate: bool = True,
    ) -> None:
        self._f = Density(pdf, logpdf, support, center, resolution)
        self._validate = validate
        self.r = positive("r", r)
        if isinstance(shift, str) and shift != "mode":
            raise ValueError(f'shift must be a number or "mode", not {shift!r}.')
        search = Search(self._f)
        self.shift = finite("shift", search.exact_mode() if shift == "mode" else shift)
        self._box = box = bounding_box(search, self.shift, self.r, bounds, validate)
        self.a, self.b, self.c = box.bounds
        log_area = (self.r + 1) * box.log_a + math.log(box.top - box.bottom)
        log_region = search.log_mass - math.log1p(self.r)
        self.acceptance_probability = constant(log_region - log_area, 9)

    def __repr__(self) -> str:
        moved = f"shift={self.shift:.9g}, " if self.shift else ""
        power = f"r={self.r:g}, " if self.r != 1 else ""
        return (
            f"RatioOfUniforms(a={self.a:.6g}, b={self.b:.6g}, c={self.c:.6g}, {moved}"
            f"{power}acceptance_probability={self.acceptance_probability:.6g})"
        )

    def sample(self, size: Size, *, rng: Seed = None) -> Floats:
        """Return an array of shape `size`, drawn with the generator or seed `rng`."""
        p = self.acceptance_probability
        remedy = 'Give shift="mode" and omit bounds, or else use NumericalInversion.'
        return fill(size, self._propose, rng, acceptance=p, remedy=remedy)

    def trace(self, proposals: int, *, rng: Seed = None) -> Trace:
        """Generate `proposals` uniform candidates in the box, and record them all.

        The result has ``accepted``, ``acceptance_rate`` and ``points``, whose rows
        are :math:`(u, v)`.
        """
        _, accepted, u, v = run_once(self._propose, proposals, rng)
        unit = constant(self.r * self._box.log_a)
        return Trace(np.column_stack([self.a * u, unit * v]), accepted)

    def _propose(self, count: int, rng: Generator) -> tuple[Array, ...]:
        """Draw uniform points in the box, and accept those in the region.

        The density is rescaled so that a = 1, so the box cannot overflow or underflow.
        """
        box, r = self._box, self.r
        u = open_uniform(count, rng)
        v = rng.random(count)
        v *= box.top - box.bottom
        v += box.bottom
        power = u if r == 1 else u**r
        ratio = v / power
        x = ratio + self.shift if self.shift else ratio
        f = self._f(x, log_unit=(r + 1) * box.log_a)
        if self._validate:
            box.check(x, ratio, f, r)
        return x, u * power <= f, u, v
