"""Random variate generation, written to be read."""

import importlib
from typing import Any

_HOMES = {
    "inversion": "Inversion exponential weibull cauchy logistic arcsine rayleigh "
    "bridge_maximum",
    "discrete": "Discrete bernoulli geometric poisson",
    "alias": "Alias",
    "numerical_inversion": "NumericalInversion",
    "truncation": "Truncated",
    "transformations": "gamma lognormal beta chi_square student_t fisher_f",
    "mixture": "Mixture",
    "normals": "normal box_muller marsaglia_polar clt_normal",
    "ziggurat": "ziggurat_normal",
    "multivariate": "MultivariateNormal",
    "region": "UniformRegion",
    "accept_reject": "AcceptReject",
    "ratio_of_uniforms": "RatioOfUniforms",
    "adaptive_rejection": "AdaptiveRejection",
    "estimation": "estimate compare Estimate",
    "checking": "diagnose check_sampler Report",
    "r_stream": "r_runif",
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(importlib.import_module(f"mcsim.{home}"), name)
    if name in ("plot", "exercise"):
        return importlib.import_module(f"mcsim.{name}")
    raise AttributeError(name)
