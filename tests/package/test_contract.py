"""What every sampler promises, whatever its method."""

import importlib
import multiprocessing
import pickle
import pkgutil
import random
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache, partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import mcsim

from .serial import assert_serially_independent


def kernel(x):
    return np.exp(-x * x / 2)


def in_disc(points):
    return (points**2).sum(axis=1) < 1


LAWS = {
    "exponential": {"rate": 2},
    "weibull": {"shape": 0.5},
    "cauchy": {},
    "logistic": {},
    "arcsine": {},
    "rayleigh": {},
    "bridge_maximum": {},
    "bernoulli": {"p": 0.3},
    "geometric": {"p": 0.3},
    "poisson": {"mean": 4},
    "poisson-large": {"mean": 1e6},
    "normal": {"mean": 1, "sd": 2},
    "box_muller": {},
    "marsaglia_polar": {},
    "ziggurat_normal": {},
    "clt_normal": {},
    "lognormal": {},
    "gamma": {"shape": 2.5},
    "gamma-small": {"shape": 0.5},
    "chi_square": {"df": 3},
    "beta": {"a": 2, "b": 3},
    "beta-small": {"a": 0.5, "b": 3},
    "student_t": {"df": 3},
    "student_t-small": {"df": 1},
    "fisher_f": {"df1": 3, "df2": 5},
    "fisher_f-small": {"df1": 3, "df2": 1},
}
METHODS = {
    "Inversion": lambda: mcsim.Inversion(stats.norm()),
    "NumericalInversion": lambda: mcsim.NumericalInversion(kernel),
    "Truncated": lambda: mcsim.Truncated(stats.norm(), 2, np.inf),
    "Discrete": lambda: mcsim.Discrete([0, 1, 2, 3]),
    "Alias": lambda: mcsim.Alias([0, 1, 2, 3]),
    "Mixture": lambda: mcsim.Mixture([mcsim.normal, mcsim.Alias([1, 2])], [1, 2]),
    "MultivariateNormal": lambda: mcsim.MultivariateNormal([0, 1], [[2, 1], [1, 2]]),
    "UniformRegion": lambda: mcsim.UniformRegion(in_disc, [(-1, 1), (-1, 1)]),
    "AcceptReject": lambda: mcsim.AcceptReject(kernel, proposal=stats.laplace()),
    "RatioOfUniforms": lambda: mcsim.RatioOfUniforms(kernel),
    "AdaptiveRejection": lambda: mcsim.AdaptiveRejection(kernel),
}
NAMES = [*LAWS, *METHODS]
every_sampler = pytest.mark.parametrize("name", NAMES)
every_method = pytest.mark.parametrize("name", METHODS)


@cache
def sampler(name):
    if name in METHODS:
        return METHODS[name]().sample
    return partial(getattr(mcsim, name.partition("-")[0]), **LAWS[name])


def event(name):
    return (2,) if name in ("MultivariateNormal", "UniformRegion") else ()


def call(draw, rng, size=1000):
    return draw(size, rng=rng)


def test_no_public_sampler_is_left_out():
    homes = [m.name for m in pkgutil.iter_modules(mcsim.__path__) if m.name[0] != "_"]
    classes = {
        name
        for home in homes
        for name, value in vars(importlib.import_module(f"mcsim.{home}")).items()
        if name[0].isupper() and hasattr(value, "sample")
    }
    assert classes == set(METHODS)


@every_sampler
def test_sizes_follow_numpy(name):
    shapes = [
        (5, (5,)),
        (1, (1,)),
        (0, (0,)),
        (1e4, (10_000,)),
        (np.int32(3), (3,)),
        ((2, 3), (2, 3)),
        ([2, np.int64(3)], (2, 3)),
        (np.array([3, 1]), (3, 1)),
        ((2, 0), (2, 0)),
        ((), ()),
    ]
    samples = [sampler(name)(size, rng=1) for size, _ in shapes]
    assert [x.shape for x in samples] == [shape + event(name) for _, shape in shapes]
    assert {x.dtype.name for x in samples} in ({"float64"}, {"int64"})


@every_sampler
def test_bad_sizes_are_refused(name):
    for size in -1, 2.5, 10**13, (10**7, 10**7), (2, -1), np.nan, np.inf:
        with pytest.raises(ValueError, match="size"):
            sampler(name)(size)
    for size in "3", None, True:
        with pytest.raises(TypeError, match="size"):
            sampler(name)(size)


@every_sampler
def test_every_form_of_a_seed_gives_the_same_draws(name):
    draw = sampler(name)
    first = draw(200, rng=7)
    forms = [7, np.int64(7), [7], np.random.SeedSequence(7), np.random.PCG64(7)]
    for rng in [*forms, generator := np.random.default_rng(7)]:
        assert_array_equal(draw(200, rng=rng), first)
    for rng in 8, generator, np.random.MT19937(7):
        assert not np.array_equal(draw(200, rng=rng), first)


@every_sampler
def test_global_generators_are_neither_read_nor_moved(name):
    def states():
        return pickle.dumps((np.random.get_state(), random.getstate()))  # noqa: NPY002

    before = states()
    draw = METHODS[name]().sample if name in METHODS else sampler(name)
    assert not np.array_equal(draw(200), draw(200))
    assert states() == before


class OnlyUniforms(np.random.Generator):
    """Fails on any variate but the uniform."""

    def __getattribute__(self, name):
        variate = name in dir(np.random.Generator) and not name.startswith("_")
        assert not variate or name in ("random", "uniform"), name
        return super().__getattribute__(name)


class OftenZero(np.random.Generator):
    """Three uniforms in ten are exactly 0."""

    def random(self, size=None, dtype=np.float64, out=None):
        u = np.asarray(super().random(size, dtype, out))
        u[super().random(u.shape) < 0.3] = 0
        return u[()]

    def uniform(self, low=0.0, high=1.0, size=None):
        return low + np.subtract(high, low) * self.random(size)


def test_the_rigged_generators_survive_default_rng():
    with pytest.raises(AssertionError, match="normal"):
        np.random.default_rng(OnlyUniforms(np.random.PCG64(1))).normal()
    assert np.random.default_rng(OftenZero(np.random.PCG64(1))).random(99).min() == 0


# AcceptReject draws its proposals with the SciPy distribution that it is given.
@pytest.mark.parametrize("name", [name for name in NAMES if name != "AcceptReject"])
def test_only_uniforms_come_from_numpy(name):
    x = sampler(name)(20_000, rng=OnlyUniforms(np.random.PCG64(1)))
    assert_array_equal(x, sampler(name)(20_000, rng=1))


@every_sampler
def test_a_uniform_of_zero_gives_finite_draws(name):
    assert np.isfinite(sampler(name)(2000, rng=OftenZero(np.random.PCG64(1)))).all()


@every_sampler
def test_draws_are_serially_independent(name):
    x = sampler(name)(100_000, rng=2)
    assert_serially_independent(x[:, 0] if event(name) else x)


@every_method
def test_a_pickled_sampler_gives_the_same_draws(name):
    copy = pickle.loads(pickle.dumps(sampler(name).__self__))
    assert_array_equal(copy.sample(500, rng=3), sampler(name)(500, rng=3))


@every_method
def test_drawing_leaves_a_sampler_unchanged(name):
    method = METHODS[name]()
    state, first = pickle.dumps(method), method.sample(500, rng=3)
    method.sample(50_000, rng=4).fill(0)
    assert_array_equal(method.sample(500, rng=3), first)
    assert pickle.dumps(method) == state


@every_method
def test_repr_names_the_method_and_says_more(name):
    text = repr(sampler(name).__self__)
    assert text.lstrip("<").startswith(name)
    assert len(name) + 2 < len(text) < 300
    assert " at 0x" not in text


@every_sampler
def test_threads_can_share_a_sampler(name):
    task = partial(call, sampler(name), size=40_000)
    with ThreadPoolExecutor(3) as pool:
        assert_array_equal(list(pool.map(task, range(3))), [task(s) for s in range(3)])


def test_spawned_generators_agree_serially_and_in_a_process_pool():
    def streams():
        return np.random.default_rng(5).spawn(3)

    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for name in NAMES:
            task = partial(call, sampler(name))
            serial = [task(rng) for rng in streams()]
            assert_array_equal(list(pool.map(task, streams())), serial, err_msg=name)
            assert not np.array_equal(serial[0], serial[1])


@every_sampler
def test_working_memory_is_a_few_blocks(name):
    """Under half of this output, and so under a twentieth of ten million draws."""
    draw = sampler(name)
    draw(1, rng=1)
    tracemalloc.start()
    try:
        output = draw(10**6, rng=1).nbytes
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.5 * output
