"""Watch a sampler at work: what it calls, and what it does with its random numbers."""

import collections
import functools
import math
import sys
from collections.abc import Callable, Iterator
from types import CodeType, FrameType, FunctionType
from typing import Any

import numpy as np
import scipy
from numpy.random import PCG64, Generator

import mcsim
from mcsim._core.types import Array, Floats
from mcsim.checking import _runner
from mcsim.checking._target import Target

SCIPY_DRAWS = {"rvs", "ppf", "isf", "sample", "icdf", "iccdf"}
_SCIPY_METHODS = SCIPY_DRAWS | {"cdf", "sf", "pdf", "pmf", "logpdf", "logpmf"}
# The same work under the names of scipy.special, whose calls no profiler sees.
_SPECIAL = {
    "norm.ppf": "ndtri ndtri_exp erfinv erfcinv",
    "beta.ppf": "betaincinv betainccinv",
    "gamma.ppf": "gammaincinv gammainccinv gdtrix chdtri",
    "t.ppf": "stdtrit",
    "f.ppf": "fdtri",
    "binom.ppf": "bdtrik",
    "binom.cdf": "bdtr bdtrc",
    "nbinom.ppf": "nbdtrik",
    "poisson.ppf": "pdtrik",
}
_SYMPY_IS_SLOW = """\
Your function calls SymPy in a loop, which is very slow, so this check
may take a minute. Write the formula with NumPy, or convert it once,
before the loop, with `sp.lambdify`."""
_SIZE = 20_000
_COSTLY = 100  # Random numbers a draw, beyond which fewer draws are asked for.
_MOST = 2 * 10**7  # Random numbers in one call, beyond which the memory is in danger.

# A generator's methods that draw from a standard distribution, shifted and stretched:
# its name, and the shift and stretch for the method's arguments.
_STANDARD: dict[str, tuple[str, Callable[..., tuple[Any, Any]]]] = {
    "random": ("uniform", lambda *_, **__: (0, 1)),
    "uniform": ("uniform", lambda low=0, high=1, size=0: (low, np.subtract(high, low))),
    "standard_normal": ("norm", lambda *_, **__: (0, 1)),
    "normal": ("norm", lambda loc=0, scale=1, size=0: (loc, scale)),
    "standard_exponential": ("expon", lambda *_, **__: (0, 1)),
    "exponential": ("expon", lambda scale=1, size=0: (0, scale)),
}


def _library(frame: FrameType | None) -> str:
    """Whose code runs in this frame: "scipy", "mcsim", or else nothing."""
    module = str(frame.f_globals.get("__name__")) if frame else ""
    if module.startswith(("mcsim.checking", "mcsim.exercise")):
        return ""
    return module[:5] if module.startswith(("scipy.", "mcsim.")) else ""


def _public_name(frame: FrameType) -> str:
    """The name under which a student would call what runs in this frame, if any."""
    library, name = _library(frame), frame.f_code.co_name
    if library == "scipy" and name in _SCIPY_METHODS and "self" in frame.f_locals:
        family = getattr(frame.f_locals["self"], "dist", frame.f_locals["self"])
        kind = type(family).__name__.removesuffix("_gen").removesuffix("_frozen")
        return f"stats.{kind.replace('rv_sample', 'rv_discrete')}.{name}"
    if library == "mcsim":
        if name in ("__init__", "sample", "ppf") and "self" in frame.f_locals:
            name = type(frame.f_locals["self"]).__name__
        if name in mcsim.__all__ and name not in ("estimate", "Estimate", "compare"):
            return f"mcsim.{name}"
    return ""


def _is_coin(name: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> bool:
    """Whether a call only tosses a coin or throws a fair die, as one uniform could."""
    if name == "binomial":
        return bool(np.all(np.equal(arguments[0] if arguments else keywords["n"], 1)))
    if name == "choice":
        given = dict(zip(("a", "size", "replace", "p"), arguments, strict=False))
        given |= keywords
        return bool(given.get("replace", True)) and np.size(given.get("p", 1)) <= 2
    return False


class _Spy(Generator):
    """A generator that notes what is drawn from it, and can alter that."""

    def __init__(self, seed: int, change: str = "") -> None:
        """``change`` is "mirror", "zero" (the first uniform) or "redraw" (a tenth).

        With "ends", it redraws only the two ends of the first array's first row.
        """
        super().__init__(PCG64(seed))
        self._plain, self._change = Generator(self.bit_generator), change
        self._other = np.random.default_rng([seed, 1])
        self.calls: set[str] = set()
        self.drawn: list[tuple[str, Any]] = []  # A distribution's name, and values.
        self.dice: list[Any] = []
        self.count = 0

    def spawn(self, n_children: int) -> list[Generator]:
        return [self] * n_children

    def _draw(self, name: str, /, *arguments: Any, **keywords: Any) -> Any:
        shapes = [a for a in (*arguments, *keywords.values()) if isinstance(a, tuple)]
        asked = [math.prod(s) for s in shapes if all(type(n) is int for n in s)]
        if self.count + max(asked if name != "choice" else [], default=0) > _MOST:
            raise _runner.Stopped(
                f"Your function was stopped, because one call uses over {_MOST:,} "
                "random numbers. Either a loop never ends, or each draw uses far too "
                "many."
            )
        result = getattr(self._plain, name)(*arguments, **keywords)
        if not _library(sys._getframe(1)):
            coin = _is_coin(name, arguments, keywords)
            self.calls.add("rng.integers" if coin else f"rng.{name}")
        if name == "integers":
            self.dice.append(result)
        self.count += 1 if isinstance(result, float) else np.size(result)
        redraws = self._change in ("redraw", "ends") and "out" not in keywords
        if redraws and np.ndim(result) and result.size:
            other = getattr(self._other, name)(*arguments, **keywords)
            at: Any = slice(result.size // 10)
            if self._change == "ends":
                self._change, at = "", [0, result.shape[-1] - 1]
            result.flat[at] = other.flat[at]
        if name in _STANDARD:
            dist, place = _STANDARD[name]
            shift, stretch = place(*arguments, **keywords)
            standard = (result - np.asarray(shift)) / stretch
            self.drawn.append((dist, standard))
            if self._change == "mirror" and dist != "expon":
                return shift + stretch * ((dist == "uniform") - standard)
            if self._change == "zero" and dist == "uniform":
                self._change, first = "", np.arange(np.size(standard)) == 0
                return shift + stretch * standard * ~first.reshape(np.shape(standard))
        return result


for _name in set(dir(Generator)) - {"bit_generator", "spawn"}:
    if not _name.startswith("_"):
        setattr(_Spy, _name, functools.partialmethod(_Spy._draw, _name))


def _monotone(u: Floats, x: Floats) -> bool:
    steps = np.diff(x[np.argsort(u)])
    return bool(min(np.mean(steps > 0), np.mean(steps < 0)) < 0.01)


class Run:
    """A sampler under observation. The ``rules`` of a check are functions of this.

    Attributes
    ----------
    calls : set of str
        What it calls in the generator, ``scipy.stats`` and ``mcsim``, by names such as
        "rng.random", "stats.norm.ppf" and "mcsim.gamma".
    spelt : dict
        The student's own word for any of those that is reached by another route.
    """

    def __init__(
        self, draw: Any, width: int | None, target: Target, source: str
    ) -> None:
        self._draw, self._width = draw, width
        self._target, self._source = target, source
        spy, previous = _Spy(0), sys.getprofile()
        self.calls, self._visits, self._loops_in_sympy = spy.calls, 0, False
        self._sympy_calls = collections.Counter[tuple[CodeType, int]]()
        self.spelt = dict(self._special())
        sys.setprofile(self._note)
        try:
            self._call(_runner.PILOT, spy)
        except _runner.Stopped as reason:
            if "raised" in reason.args[-1]:  # Again, so that no message names the spy.
                sys.setprofile(previous)
                self._call(_runner.PILOT, np.random.default_rng(0))
            raise
        finally:
            sys.setprofile(previous)
            if self._loops_in_sympy:
                print(_SYMPY_IS_SLOW, flush=True)
        self.calls |= set(self.spelt)
        # Such a sampler goes to a library for each single draw, or does as much work.
        self.is_slow = max(self._visits, spy.count / _COSTLY) >= _runner.PILOT
        self.is_slow |= self._loops_in_sympy

    def _call(self, size: int, rng: Generator) -> Array:
        return _runner.call(self._draw, size, rng, self._width, self._source)

    def _special(self) -> Iterator[tuple[str, str]]:
        space = getattr(self._draw, "__globals__", {})
        for name in sorted(self.names):
            found = space.get(name, vars(scipy.special).get(name))
            if name.startswith("NumericalInverse") or "unuran" in str(type(found)):
                yield "stats.sampling.rvs", name
            for twin, names in _SPECIAL.items():
                if isinstance(found, np.ufunc) and found.__name__ in names.split():
                    yield f"stats.{twin}", name

    def _note(self, frame: FrameType, event: str, argument: Any) -> None:
        if event != "call":
            return
        if frame.f_code.co_qualname == "NormalDist.inv_cdf":
            self.spelt["stats.norm.ppf"] = "NormalDist.inv_cdf"
        caller, own = frame.f_back, getattr(self._draw, "__globals__", None)
        direct = bool(caller and caller.f_globals is own)
        if caller and direct and "sympy." in str(frame.f_globals.get("__name__")):
            self._sympy_calls[caller.f_code, caller.f_lasti] += 1
            if max(self._sympy_calls.values()) > _runner.PILOT // 2:
                self._loops_in_sympy = True
                sys.setprofile(None)  # It would make SymPy too slow for the deadline.
        if not (library := _library(frame)):
            return
        self._visits += direct
        if name := _public_name(frame):
            outer = frame.f_back
            while outer and not (_library(outer) == library and _public_name(outer)):
                outer = outer.f_back
            if outer is None:  # What a library calls in itself is its own business.
                self.calls.add(name)

    @functools.cached_property
    def _watched(self) -> tuple[Array, _Spy]:
        spy = _Spy(1)
        return self._call(_SIZE // 10 if self.is_slow else _SIZE, spy), spy

    @property
    def x(self) -> Array:
        """20,000 draws, or 2,000 of a slow sampler."""
        return self._watched[0]

    @property
    def cost(self) -> float:
        """The number of random numbers for each draw."""
        return self._watched[1].count / len(self.x)

    @functools.cached_property
    def mirrored(self) -> Array:
        """The same draws, with 1 - U for each uniform and -Z for each normal."""
        return self._call(len(self.x), _Spy(1, "mirror"))

    @property
    def at_zero(self) -> Array:
        """A few draws whose first uniform is exactly 0, or NaN if that fails."""
        try:
            return self._call(_runner.PILOT, _Spy(1, "zero"))
        except _runner.Stopped:
            return np.full(_runner.PILOT, np.nan)

    @property
    def normals(self) -> Floats:
        """The standard normals that it took for ``x``, in order."""
        parts = [np.ravel(z) for dist, z in self._watched[1].drawn if dist == "norm"]
        return np.concatenate([np.empty(0), *parts])

    @property
    def dice(self) -> Array:
        """The integers that it took from ``rng.integers`` for ``x``."""
        return np.concatenate([np.empty(0), *map(np.ravel, self._watched[1].dice)])

    @functools.cached_property
    def names(self) -> set[str]:
        """The global and attribute names in its code, and in the student's helpers."""
        found: set[str] = set()
        space = getattr(self._draw, "__globals__", {})
        waiting = [getattr(self._draw, "__code__", None)]
        while waiting:
            if isinstance(code := waiting.pop(), CodeType):
                helpers = [space.get(name) for name in set(code.co_names) - found]
                found |= set(code.co_names)
                waiting += code.co_consts
                waiting += [
                    helper.__code__
                    for helper in helpers
                    if isinstance(helper, FunctionType) and helper.__globals__ is space
                ]
        return found

    @functools.cached_property
    def _uniforms(self) -> Floats:
        """The random numbers in order, each turned by its cdf into a uniform."""
        cdfs = {"norm": scipy.special.ndtr, "expon": lambda x: -np.expm1(-x)}
        drawn = self._watched[1].drawn
        parts = [np.ravel(cdfs.get(dist, np.asarray)(x)) for dist, x in drawn]
        return np.concatenate([np.empty(0), *parts])

    @functools.cached_property
    def _inverted(self) -> Floats | None:
        """The uniforms, one to a draw, of which the draws are a monotone function."""
        u, n = self._uniforms, len(self.x)
        if self.x.ndim > 1 or not n <= len(u) <= 4 * n:
            return None
        whole = u[: len(u) // n * n]
        blocks = [*whole.reshape(-1, n), *whole.reshape(n, -1).T, u[-n:]]
        return next((block for block in blocks if _monotone(block, self.x)), None)

    @property
    def inverts(self) -> bool:
        """Whether each draw comes from one uniform."""
        return self.cost < 1.02 or self._inverted is not None

    @property
    def u_error(self) -> float:
        """The largest gap between F(X) and the uniform inverted, or 0 if none is."""
        if self._inverted is None:
            return 0.0
        u, levels = self._inverted, self._target.cdf(self.x)
        return float(min(np.abs(levels - u).max(), np.abs(levels - 1 + u).max()))

    @functools.cached_property
    def rejects(self) -> bool:
        """Whether it rejects candidates.

        Then its need of random numbers varies, or else other random numbers at the
        start move the later draws to other places.
        """
        size, counts = 2 * _runner.PILOT, set()
        for seed in range(6):
            spies = _Spy(seed), _Spy(seed, "redraw")
            x, y = (self._call(size, spy).reshape(size, -1)[:, 0] for spy in spies)
            counts |= {spy.count for spy in spies}
            if len(counts) > 1 or np.mean(np.isin(x, y) & (x != y)) > 0.25:
                return True
        return False

    @property
    def mixes_draws(self) -> bool:
        """Whether two random numbers change more than two draws, as by a wrong axis."""
        size = 2 * _runner.PILOT
        for seed in range(4):
            spies = _Spy(seed), _Spy(seed, "ends")
            x, y = (self._call(size, spy).reshape(size, -1) for spy in spies)
            # Rejection moves the later draws, so the order of the draws is ignored.
            changed = len(set(map(tuple, y)) - set(map(tuple, x)))
            if changed < 3 or spies[0].count != spies[1].count:
                return False
        return True

    def above(self, curve: Callable[[Floats], Floats]) -> float:
        """The proportion of accepted points above a curve, for a uniform proposal.

        A draw's height is looked for beside its candidate among the uniforms, and at
        the same place of the arrays beside it. The result is 0 if none of these fits.
        """
        u, low, high = self._uniforms, self._target.low, self._target.high
        if not len(u):
            return 0.0
        sizes = [np.size(x) for _, x in self._watched[1].drawn]
        lengths, order, best = np.repeat(sizes, sizes), np.argsort(u), 1.0
        for place in ((self.x - low) / (high - low), (high - self.x) / (high - low)):
            at = order[np.searchsorted(u[order], place - 1e-12).clip(0, len(u) - 1)]
            if np.abs(u[at] - place).max() > 1e-9:
                continue
            for step in (1, lengths[at], lengths[at] // 2):
                for h in (u.take(at + sign * step, mode="wrap") for sign in (1, -1)):
                    limit = curve(self.x) + 1e-9
                    best = min(best, np.mean(h > limit), np.mean(1 - h > limit))
        return float(best) if best < 0.1 else 0.0
