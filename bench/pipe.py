"""The Python side of bench/pipe.ts. Each function prints a time in seconds."""

from time import perf_counter

import numpy as np
from scipy.optimize import minimize

OPTIONS = {"L-BFGS-B": {"gtol": 0, "ftol": 0}, "CG": {"gtol": 0}}


def constant(n):
    zeros = np.zeros(n)
    return {"x0": zeros, "f": lambda x: 0.0, "gradient": lambda x: zeros}


def asks(problem):
    times = []
    for _ in range(5000):
        began = perf_counter()
        problem.f_and_gradient(problem.x0)
        times.append(perf_counter() - began)
    print(np.median(times))


def bridged(problem, method):
    options = OPTIONS[method]
    minimize(
        problem.f_and_gradient, problem.x0, jac=True, method=method, callback=problem.iterate, options=options
    )


def direct(problem, method, iterations):
    """The solver's own time on tridia, written in NumPy."""
    weights = np.arange(2.0, len(problem.x0) + 1)
    in_objective = 0.0

    def tridia(x):
        nonlocal in_objective
        began = perf_counter()
        r = 2 * x[1:] - x[:-1]
        weighted = weights * r
        g = np.append(2 * (x[0] - 1), 4 * weighted)
        g[:-1] -= 2 * weighted
        f = (x[0] - 1) ** 2 + weighted @ r
        in_objective += perf_counter() - began
        return f, g

    options = {**OPTIONS[method], "maxiter": iterations}
    began = perf_counter()
    result = minimize(tridia, problem.x0, jac=True, method=method, callback=lambda x: None, options=options)
    print(perf_counter() - began - in_objective, result.nfev)
