"""For bench/sections/rivals.ts. As a command, `alone.py RIVAL N STEPS REPEATS` calls a solver without Nadir."""

import json
import sys
from contextlib import suppress
from time import perf_counter
from types import SimpleNamespace

import numpy as np
from scipy.optimize import minimize, rosen, rosen_der, rosen_hess_prod

CALLS = 5000


def print_gap(times):
    print("gap", np.median(np.diff(times)))


def asks(problem):
    print_gap([(problem.f_and_gradient(problem.x0), perf_counter())[1] for _ in range(CALLS)])


def answers(n):
    times, ones = [], np.ones(n)

    def f(x):
        times.append(perf_counter())
        if len(times) == CALLS:
            print_gap(times)
        return -len(times)

    return {"x0": ones, "f": f, "gradient": lambda x: ones}


class Enough(Exception):
    pass


spent = SimpleNamespace(seconds=0, values=0)


def timed(function, values=0):
    def call(*arguments):
        began = perf_counter()
        result = function(*arguments)
        spent.seconds += perf_counter() - began
        spent.values += values
        return result

    return call


both = timed(lambda x: (rosen(x), rosen_der(x)), values=1)


def scipy_solver(method, x0, steps, **more):
    def solve():
        iterates = [x0]

        # trust-krylov would count rejected steps too.
        def count(x):
            if x[0] != iterates[-1][0]:
                iterates.append(x[:1].copy())
            if len(iterates) > steps:
                raise Enough

        minimize(both, x0, jac=True, method=method, callback=count, **more)

    return solve


def nlopt_solver(x0, steps):
    import nlopt

    def objective(x, g):
        if spent.values == steps:
            raise Enough
        f, g[:] = both(x)
        return f

    solver = nlopt.opt(nlopt.LD_LBFGS, x0.size)
    solver.set_min_objective(objective)
    solver.set_vector_storage(10)

    def solve():
        # It turns Enough into an error of its own.
        with suppress(Exception):
            solver.optimize(x0)

    return solve


def ipopt_solver(x0, steps):
    import cyipopt

    def hessian(x, _, weight):
        diagonal = np.append(1200 * x[:-1] ** 2 - 400 * x[1:] + 2, 0) + np.append(0, np.full(x.size - 1, 200))
        return weight * np.append(diagonal, -400 * x[:-1])

    index = np.arange(x0.size)
    calls = SimpleNamespace(
        objective=timed(rosen, values=1),
        gradient=timed(rosen_der),
        hessian=timed(hessian),
        hessianstructure=lambda: (np.append(index, index[1:]), np.append(index, index[:-1])),
    )

    def solve():
        solver = cyipopt.Problem(x0.size, 0, calls)
        for option, value in {"sb": "yes", "print_level": 0, "max_iter": steps}.items():
            solver.add_option(option, value)
        solver.solve(x0)

    return solve


SOLVERS = {
    "scipy_lbfgsb": lambda *task: scipy_solver("L-BFGS-B", *task),
    "scipy_cg": lambda *task: scipy_solver("CG", *task),
    "scipy_trust_krylov": lambda *task: scipy_solver("trust-krylov", *task, hessp=timed(rosen_hess_prod)),
    "nlopt(m = 10)": nlopt_solver,
    "ipopt": ipopt_solver,
}

if __name__ == "__main__":
    rival, n, steps, repeats = sys.argv[1], *map(int, sys.argv[2:])
    solve = SOLVERS[rival](np.resize([-1.2, 1], n), steps)
    runs = []
    for _ in range(repeats):
        spent.seconds = spent.values = 0
        began = perf_counter()
        with suppress(Enough):
            solve()
        seconds = perf_counter() - began
        runs.append({"seconds": seconds, "own": seconds - spent.seconds, "values": spent.values})
    print(json.dumps(min(runs, key=lambda run: run["own"])))
