"""SciPy's, NLopt's and Ipopt's solvers, as methods/rivals.nadir declares them.

Each keeps its authors' defaults, except that its tolerances and limits are out of the way of the stop test.
A function imports its own package, so that a missing one skips only that method.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import closing, suppress
from functools import lru_cache
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Problem = Any  # See docs/programs.md.
Vector = NDArray[np.float64]
Solver = TypeVar("Solver")

UNLIMITED = 2**31 - 1
EPSILON = float(np.finfo(float).eps)
# As much as the engine's own methods can have.
GIGABYTES = 4

# An overflow in a trial step is ordinary, and the run's status says how it ended.
warnings.simplefilter("ignore")


def described(**attributes: Any) -> Callable[[Solver], Solver]:
    def describe(solver: Solver) -> Solver:
        vars(solver).update(attributes)
        return solver

    return describe


def has_bounds(problem: Problem) -> bool:
    return bool(np.isfinite(problem.lower).any() or np.isfinite(problem.upper).any())


def require(condition: Any, reason: str) -> None:
    """Skips the run unless the condition holds."""
    if not condition:
        raise NotImplementedError(reason)


def refuse_constraints(name: str, problem: Problem, takes_bounds: bool) -> None:
    require(problem.constraint_lower.size == 0, f"{name} takes no {'general ' * takes_bounds}constraints.")
    require(takes_bounds or not has_bounds(problem), f"{name} takes no bounds.")


def refuse_large(name: str, numbers: float) -> None:
    gigabytes = 8e-9 * numbers
    require(gigabytes <= GIGABYTES, f"{name} would need about {gigabytes:.0f} GB for its matrices.")


def whole(name: str, value: float, least: int) -> int:
    require(least <= value <= 10**6, f"{name} must be from {least} to a million, and is {value}.")
    return int(value)


def reporter(problem: Problem) -> Callable[..., None]:
    """Counts an iteration for each point that differs from the one before. The first is the start."""
    iterate = problem.iterate
    last: Vector | None = None

    def report(x: Vector, *, multipliers: Any = None) -> None:
        nonlocal last
        if last is not None and not np.array_equal(x, last):
            iterate(x, multipliers=multipliers)
        last = x.copy()

    return report


def split_constraints(problem: Problem) -> dict[str, SimpleNamespace]:
    """The constraints as c(x) = 0 under "eq" and c(x) >= 0 under "ineq", with dense Jacobians."""
    lower, upper = problem.constraint_lower, problem.constraint_upper
    equal = lower == upper

    def part(above: Any, below: Any) -> SimpleNamespace:
        rows = np.concatenate([np.flatnonzero(above), np.flatnonzero(below)])
        signs = np.repeat([1.0, -1.0], [above.sum(), below.sum()])
        limits = np.concatenate([lower[above], upper[below]])
        return SimpleNamespace(
            count=rows.size,
            values=lambda x: signs * (problem.constraints(x)[rows] - limits),
            jacobian=lambda x: signs[:, None] * problem.constraint_jacobian(x).toarray()[rows],
        )

    parts = {
        "eq": part(equal, np.zeros_like(equal)),
        "ineq": part(np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal),
    }
    return {kind: one for kind, one in parts.items() if one.count}


def minimize(problem: Problem, method: str, options: dict[str, Any], f: Any = None, **arguments: Any) -> Any:
    from scipy import optimize

    result = optimize.minimize(
        f or (problem.f_and_gradient if arguments.get("jac") is True else problem.f),
        problem.x0,
        method=method,
        bounds=optimize.Bounds(problem.lower, problem.upper) if has_bounds(problem) else None,
        options={"maxiter": UNLIMITED, **options},
        **arguments,
    )
    # To diverge is a result, and no fault of the program.
    return result if np.isfinite(result.x).all() else SimpleNamespace(x=None, message=result.message)


def wolfe_options(c1: float, c2: float, usual_c2: float) -> dict[str, float]:
    from scipy import __version__

    if (c1, c2) == (1e-4, usual_c2):
        return {}
    require(0 < c1 < c2 < 1, "The search needs 0 < c1 < c2 < 1.")
    is_new = np.lib.NumpyVersion(__version__) >= "1.12.0"
    require(is_new, f"c1 and c2 can be changed from SciPy 1.12 on, and this is {__version__}.")
    return {"c1": c1, "c2": c2}


def scipy_lbfgsb(problem: Problem, m: float, trials: float) -> Any:
    import scipy.optimize  # noqa: F401

    refuse_constraints("L-BFGS-B", problem, takes_bounds=True)
    options = {"maxcor": whole("m", m, 1), "maxls": whole("trials", trials, 1)}
    refuse_large("L-BFGS-B", 2 * m * problem.x0.size + 11 * m * m)
    options |= {"gtol": 0, "ftol": 0, "maxfun": UNLIMITED}
    return minimize(problem, "L-BFGS-B", options, jac=True, callback=problem.iterate)


def scipy_cg(problem: Problem, c1: float, c2: float) -> Any:
    import scipy.optimize  # noqa: F401

    refuse_constraints("SciPy's CG", problem, takes_bounds=False)
    options = {"gtol": 0, **wolfe_options(c1, c2, 0.4)}
    report = reporter(problem)
    lowest = slope = np.inf

    # Its search refuses a step after which the next direction would not descend, unless ‖g‖∞ <= gtol there.
    # With gtol = 0 it could refuse the solution, so the stop test is asked where the gradient collapses.
    def evaluate(x: Vector) -> Any:
        nonlocal lowest, slope
        f, g = problem.f_and_gradient(x)
        if f < lowest:
            before, lowest, slope = slope, f, np.abs(g).max()
            if slope <= min(1e-5, 0.01 * before):
                report(x)
        return f, g

    report(problem.x0)
    return minimize(problem, "CG", options, evaluate, jac=True, callback=report)


def scipy_bfgs(problem: Problem, c1: float, c2: float) -> Any:
    import scipy.optimize  # noqa: F401

    refuse_constraints("SciPy's BFGS", problem, takes_bounds=False)
    refuse_large("SciPy's BFGS", 6 * problem.x0.size**2)
    options = {"gtol": 0, **wolfe_options(c1, c2, 0.9)}
    return minimize(problem, "BFGS", options, jac=True, callback=problem.iterate)


def scipy_trust_krylov(problem: Problem, radius: float, max_radius: float, inexact: bool) -> Any:
    import scipy.optimize  # noqa: F401

    refuse_constraints("trust-krylov", problem, takes_bounds=False)
    require(0 < radius < max_radius, "trust-krylov needs 0 < radius < max_radius.")
    options = {"gtol": 0, "initial_trust_radius": radius, "max_trust_radius": max_radius, "inexact": inexact}
    # It calls back after a rejected step too.
    report = reporter(problem)
    report(problem.x0)
    return minimize(
        problem, "trust-krylov", options, jac=True, hessp=problem.hessian_product, callback=report
    )


def scipy_slsqp(problem: Problem) -> Any:
    import scipy.optimize  # noqa: F401

    n, parts = problem.x0.size, split_constraints(problem)
    refuse_large("SLSQP", 10 * n * n + 5 * n * sum(part.count for part in parts.values()))
    report = reporter(problem)

    # Its callback may get a trial point, but it asks for the gradient only where it accepts a step.
    def gradient(x: Vector) -> Any:
        g = problem.gradient(x)
        report(x)
        return g

    constraints = [{"type": kind, "fun": part.values, "jac": part.jacobian} for kind, part in parts.items()]
    return minimize(problem, "SLSQP", {"ftol": 0}, jac=gradient, constraints=constraints)


def scipy_nelder_mead(problem: Problem, adaptive: bool) -> Any:
    import scipy.optimize  # noqa: F401

    refuse_constraints("SciPy's Nelder-Mead", problem, takes_bounds=True)
    refuse_large("SciPy's Nelder-Mead", 3 * problem.x0.size**2)
    options = {"adaptive": adaptive, "xatol": 0, "fatol": 0, "maxfev": UNLIMITED}
    return minimize(problem, "Nelder-Mead", options)


def scipy_least_squares(problem: Problem, algorithm: str, steps: str, scaled: bool) -> Any:
    from scipy.optimize import least_squares

    name, x0 = f"least_squares with {algorithm}", problem.x0
    refuse_constraints(name, problem, takes_bounds=algorithm != "lm")
    require(
        (problem.lower < problem.upper).all(), "least_squares takes no unknown that is fixed by its bounds."
    )
    first = problem.jacobian(x0)
    require(np.isfinite(first.data).all(), "The Jacobian is not finite at the start.")
    m, n = first.shape
    require(algorithm != "lm" or m >= n, f"{name} needs at least as many residuals as unknowns.")
    if steps == "automatic":
        steps = "exact" if n <= 200 or 4 * first.nnz >= m * n else "lsmr"
    is_dense = algorithm == "lm" or steps == "exact"
    refuse_large(name, 5 * m * n * is_dense)
    report = reporter(problem)

    def jacobian(x: Vector) -> Any:
        report(x)
        matrix = problem.jacobian(x)
        if not is_dense:
            return matrix
        return matrix.data.reshape(m, n) if matrix.nnz == m * n else matrix.toarray()

    # SciPy wants one tolerance of at least the rounding error, and MINPACK all three.
    others = EPSILON if algorithm == "lm" else None
    return least_squares(
        problem.residuals,
        x0,
        jacobian,
        bounds=(problem.lower, problem.upper),
        method=algorithm,
        xtol=EPSILON,
        ftol=others,
        gtol=others,
        max_nfev=UNLIMITED,
        **({"x_scale": "jac"} if scaled else {}),
    )


def is_random(algorithm: str, **_: Any) -> bool:
    return any(word in algorithm for word in ("PRAXIS", "RAND", "CRS", "ISRES", "ESCH", "MLSL"))


@described(uses_seed=is_random)
def nlopt_optimize(problem: Problem, algorithm: str, m: float, population: float, step: float) -> Any:
    import nlopt

    name, n, parts = f"NLopt's {algorithm}", problem.x0.size, split_constraints(problem)
    if algorithm == "LN_NEWUOA":
        refuse_constraints(name, problem, takes_bounds=False)
    if algorithm.startswith("G"):
        require(
            np.isfinite(problem.upper - problem.lower).all(), f"{name} needs both bounds on every unknown."
        )
    is_dense = algorithm[1] == "N" or "SLSQP" in algorithm
    refuse_large(name, 10 * n * n * is_dense + 3 * n * sum(part.count for part in parts.values()))

    raised: list[BaseException] = []

    # NLopt would go on calling with an exception pending, which Python does not allow.
    def guarded(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Vector) -> Any:
            try:
                return function(*arguments)
            except BaseException as error:
                raised.append(error)
                solver.force_stop()
                return np.inf

        return call

    def objective(x: Vector, gradient: Vector) -> Any:
        if not gradient.size:
            return problem.f(x)
        f, gradient[:] = problem.f_and_gradient(x)
        return f

    def at_most_zero(part: SimpleNamespace) -> Callable[[Vector, Vector, Vector], None]:
        def measure(values: Vector, x: Vector, jacobian: Vector) -> None:
            values[:] = -part.values(x)
            if jacobian.size:
                jacobian[:] = -part.jacobian(x)

        return guarded(measure)

    nlopt.srand(problem.seed)
    solver = nlopt.opt(getattr(nlopt, algorithm), n)
    solver.set_min_objective(guarded(objective))
    solver.set_lower_bounds(problem.lower)
    solver.set_upper_bounds(problem.upper)
    solver.set_vector_storage(whole("m", m, 0))
    solver.set_population(whole("population", population, 0))
    require(0 <= step < np.inf, f"step must be 0 or positive, and is {step}.")
    if step:
        solver.set_initial_step(float(step))
    # With no tolerance at all, some local algorithms never return.
    solver.set_xtol_rel(1e-14 * algorithm.startswith("L"))
    if "AUGLAG" in algorithm or "MLSL" in algorithm:
        inner = nlopt.opt(nlopt.LD_LBFGS if algorithm[1] == "D" else nlopt.LN_BOBYQA, n)
        inner.set_xtol_rel(1e-8)
        inner.set_vector_storage(int(m))
        solver.set_local_optimizer(inner)
    # The classes of NLopt's errors differ between its versions, so any is caught.
    for kind, part in parts.items():
        word = "equality" if kind == "eq" else "inequality"
        try:
            getattr(solver, f"add_{word}_mconstraint")(at_most_zero(part), np.full(part.count, 1e-8))
        except Exception as error:
            raise NotImplementedError(f"{name} cannot take these {word} constraints.") from error
    try:
        return solver.optimize(problem.x0)
    except Exception as error:
        if raised:
            raise raised[0] from None
        if solver.last_optimize_result() == nlopt.INVALID_ARGS:
            raise NotImplementedError(f"{name} declines this problem: {solver.get_errmsg()}.") from error
        if solver.last_optimize_result() not in (nlopt.FAILURE, nlopt.ROUNDOFF_LIMITED):
            raise
        return None


def ipopt_version(**_: Any) -> dict[str, str]:
    from cyipopt import IPOPT_VERSION

    return {"Ipopt": ".".join(map(str, IPOPT_VERSION))}


@described(versions=ipopt_version)
def ipopt(problem: Problem, curvature: str, m: float, barrier: str, relaxed: bool, tol: float) -> Any:
    import cyipopt
    import scipy.sparse  # noqa: F401

    require(0 <= tol < np.inf, f"tol must be 0 or positive, and is {tol}.")
    x0, count = problem.x0, problem.constraint_lower.size
    report = reporter(problem)
    # Before 3.14, Ipopt does not tell the iterate. It is the last point where a derivative was asked for.
    iterate = x0.copy()

    # It asks twice at the start, and does not count the first, which is for its scaling.
    @lru_cache(maxsize=1)
    def gradient_at(point: bytes) -> Any:
        return problem.gradient(np.frombuffer(point))

    def gradient(x: Vector) -> Any:
        iterate[:] = x
        return gradient_at(x.tobytes())

    def jacobian(x: Vector) -> Any:
        iterate[:] = x
        return problem.constraint_jacobian(x).data

    # How far it may move a bound: a tenth of what the default stop test allows.
    margin = 1e-7 * min(1.0, float(np.abs(gradient(x0)).max()) or 1.0)

    def intermediate(*_: Any) -> None:
        state = solver.get_current_iterate() if cyipopt.IPOPT_VERSION >= (3, 14) else None
        # It also moves a large bound that an iterate has come within rounding of.
        x = iterate.clip(problem.lower - margin, problem.upper + margin)
        report(x, multipliers=state and state["mult_g"])

    pattern = problem.constraint_jacobian(x0).tocoo()
    calls = SimpleNamespace(
        objective=problem.f,
        gradient=gradient,
        constraints=problem.constraints,
        jacobian=jacobian,
        jacobianstructure=lambda: (pattern.row, pattern.col),
        intermediate=intermediate,
    )
    # Without these two, cyipopt chooses the limited-memory approximation.
    with suppress(NotImplementedError):
        if curvature == "exact":
            full = problem.lagrangian_hessian(x0, np.zeros(count), 0).tocoo()
            lower = full.row >= full.col
            calls.hessianstructure = lambda: (full.row[lower], full.col[lower])
            calls.hessian = lambda *arguments: problem.lagrangian_hessian(*arguments).data[lower]
    limits = problem.lower, problem.upper, problem.constraint_lower, problem.constraint_upper
    solver = cyipopt.Problem(x0.size, count, calls, *limits)
    options = {
        "sb": "yes",
        "print_level": 0,
        "option_file_name": "",
        "max_iter": UNLIMITED,
        "bound_relax_factor": 1e-8 * relaxed,
        "mu_strategy": barrier,
        "limited_memory_max_history": whole("m", m, 0),
        **({"tol": float(tol)} if tol else {"tol": 1e-30, "acceptable_iter": 0, "constr_viol_tol": margin}),
    }
    for option, value in options.items():
        solver.add_option(option, value)
    with closing(solver):
        x, outcome = solver.solve(x0)
    return SimpleNamespace(x=x, message=outcome["status_msg"].decode())
