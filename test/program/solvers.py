"""Solvers as users write them. What they print, the tests read."""

import json
import time

import numpy as np
from scipy import optimize


def show(**values):
    print(json.dumps(values, default=lambda array: array.tolist()))


def scipy_options(method):
    return {
        "L-BFGS-B": {"gtol": 0, "ftol": 0},
        "Nelder-Mead": {"xatol": 0, "fatol": 0, "maxiter": 10**6},
        "TNC": {"gtol": 0, "ftol": 0, "xtol": 0, "maxfun": 10**6},
    }.get(method, {})


def minimize(problem, method, f=None, gradient=None, callback=None):
    return optimize.minimize(
        f or problem.f,
        problem.x0,
        method=method,
        jac=None if method in ("Nelder-Mead", "Powell", "COBYLA") else gradient or problem.gradient,
        hessp=problem.hessian_product if method in ("Newton-CG", "trust-krylov", "trust-constr") else None,
        tol=1e-14,
        options=scipy_options(method),
        callback=callback or problem.iterate,
    )


def directly(problem, method):
    """Shows what the same method counts on SciPy's own Rosenbrock function, until the same stop test."""
    counts = {"iterations": 0, "evaluations": 0, "gradients": 0}

    def f(x):
        counts["evaluations"] += 1
        return optimize.rosen(x)

    def gradient(x):
        counts["gradients"] += 1
        return optimize.rosen_der(x)

    def callback(x):
        counts["iterations"] += 1
        if np.abs(optimize.rosen_der(x)).max() <= 1e-6:
            raise KeyboardInterrupt

    try:
        minimize(problem, method, f, gradient, callback)
    except KeyboardInterrupt:
        show(**counts)


def evolution(problem):
    bounds = list(zip(problem.lower, problem.upper))
    return optimize.differential_evolution(problem.f, bounds, seed=problem.seed, callback=problem.iterate)


def slsqp(problem):
    constraints = optimize.NonlinearConstraint(
        problem.constraints,
        problem.constraint_lower,
        problem.constraint_upper,
        lambda x: problem.constraint_jacobian(x).toarray(),
    )
    bounds = optimize.Bounds(problem.lower, problem.upper)
    return optimize.minimize(
        problem.f,
        problem.x0,
        method="SLSQP",
        jac=problem.gradient,
        bounds=bounds,
        constraints=constraints,
        tol=1e-15,
    )


def least_squares(problem):
    return optimize.least_squares(problem.residuals, problem.x0, lambda x: problem.jacobian(x).toarray())


def unconstrained(problem):
    return minimize(problem, "BFGS")


unconstrained.handles = []


def derivatives(problem, x):
    x = np.array(json.loads(x), dtype=float)
    m = len(problem.constraint_lower)
    matrices = {
        "hessian": problem.hessian(x),
        "jacobian": problem.jacobian(x),
        "constraint_jacobian": problem.constraint_jacobian(x),
        "lagrangian_hessian": problem.lagrangian_hessian(x, np.full(m, 3.0), 0.5),
    }
    show(
        **{name: matrix.toarray() for name, matrix in matrices.items()},
        entries=[matrix.nnz for matrix in matrices.values()],
        residuals=problem.residuals(x),
        constraints=problem.constraints(x),
        product=problem.hessian_product(x, np.ones(len(x))),
        limits=[str(limit) for limit in [*problem.constraint_lower, *problem.constraint_upper]],
    )


def visits(problem, points):
    for x in json.loads(points):
        problem.f(x)


def explores(problem, points):
    visits(problem, points)
    problem.iterate(json.loads(points)[-1])


def asks(problem, calls):
    for name in calls.split():
        getattr(problem, name)(problem.x0 + 1)


def returns(problem, value):
    return eval(value)


def stubborn(problem):
    while True:
        try:
            problem.f(problem.x0)
        except Exception:
            show(swallowed=True)


def sleeps(problem):
    time.sleep(0.2)
    return problem.x0


def keywords(problem, **given):
    show(**{name: repr(value) for name, value in given.items()}, seed=repr(problem.seed))


def declines(problem):
    raise NotImplementedError("It takes only quadratics.")


def falls_back(problem):
    try:
        return least_squares(problem)
    except NotImplementedError:
        return minimize(problem, "BFGS")


falls_back.versions = {"Solverlib": "7.1"}
