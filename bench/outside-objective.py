"""SciPy's L-BFGS-B as its users call it, but without a stop test of its own."""

from scipy.optimize import Bounds, minimize


def solve(problem, jac):
    options = {"ftol": 0, "gtol": 0, "maxfun": 10**9, "maxiter": 10**9}
    f, jac = (problem.f_and_gradient, True) if jac == "given" else (problem.f, jac)
    bounds = Bounds(problem.lower, problem.upper)
    return minimize(f, problem.x0, jac=jac, method="L-BFGS-B", bounds=bounds, options=options)
