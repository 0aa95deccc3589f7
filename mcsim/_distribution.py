"""One face for SciPy's two generations of distribution."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from mcsim._types import Floats

_NEWER_NAMES = {"sf": "ccdf", "logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}


def is_distribution(thing: Any) -> bool:
    return hasattr(thing, "support") and hasattr(thing, "cdf")


class Distribution:
    """A law on the line, with the older generation's method names."""

    def __init__(self, law: Any) -> None:
        try:
            low, high = map(float, law.support())
        except (AttributeError, TypeError):
            raise TypeError(
                "A SciPy distribution of one variable is needed here, with its "
                f"parameters, such as stats.gamma(2.5); not {law!r:.60}."
            ) from None
        if not low <= high:
            raise ValueError("The distribution's parameters are not valid for it.")
        self._law, self.support = law, (low, high)
        self._older = hasattr(law, "rvs")
        if self._older:
            self.discrete = hasattr(law, "pmf")
        else:
            self.discrete = hasattr(law, "pmf") and bool(law.pmf(law.median()) > 0)
        self._standard = self._standard_form()

    def _standard_form(self) -> tuple[list[Floats], float, float] | None:
        """Shapes, location and scale, for calling the family's formula directly.

        A public method of an older distribution spends some 50 µs on its arguments. The
        formula is the hook that SciPy documents for subclasses; it is used only if it
        gives what the public method gives.
        """
        law = self._law
        if self.discrete or not hasattr(law, "kwds"):
            return None
        try:
            names = [*(law.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
            given = {"loc": 0, "scale": 1} | dict(zip(names, law.args, strict=False))
            *shapes, loc, scale = (float((given | law.kwds)[name]) for name in names)
            self._standard = [np.array([shape]) for shape in shapes], loc, scale
            low, high = self.support
            x = np.clip(loc + scale * np.array([0.3, 0.7, 1.9]), low, high)
            if np.allclose(self.logpdf(x), law.logpdf(x), rtol=1e-12):
                return self._standard
        except Exception:
            pass
        return None

    def _method(self, name: str) -> Callable[[Any], Floats]:
        method = getattr(
            self._law, name if self._older else _NEWER_NAMES.get(name, name)
        )

        def quietly(x: Any) -> Floats:
            with np.errstate(all="ignore"):
                return np.asarray(method(x), dtype=float)

        return quietly

    def __getattr__(self, name: str) -> Callable[[Any], Floats]:
        if name in ("cdf", "logcdf", "pmf", "logpmf", *_NEWER_NAMES):
            return self._method(name)
        raise AttributeError(name)

    def logpdf(self, x: Any) -> Floats:
        low, high = self.support
        if (
            self._standard
            and np.ndim(x) == 1
            and len(x)
            and low < x.min() <= x.max() < high
        ):
            shapes, loc, scale = self._standard
            with np.errstate(all="ignore"):
                y = self._law.dist._logpdf((x - loc) / scale, *shapes) - np.log(scale)
            if np.shape(y) == x.shape and y.max() < np.inf:
                return y
        return self._method("logpmf" if self.discrete else "logpdf")(x)

    def draw(self, count: int, rng: Generator) -> Floats:
        if self._older:
            return np.asarray(self._law.rvs(size=count, random_state=rng), dtype=float)
        return np.asarray(self._law.sample(count, rng=rng), dtype=float)
