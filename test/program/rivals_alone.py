"""Prints what each rival does alone in a few steps: at its defaults, and with derivatives by hand."""

import importlib.util
import json
from types import SimpleNamespace

import nlopt
import numpy as np
from scipy import optimize
from scipy.optimize import rosen, rosen_der, rosen_hess_prod

STEPS = 6
START = np.array([-1.2, 1, -1.2, 1])
found = {}


def record(name, result):
    found[name] = {"iterations": int(result.nit), "values": int(result.nfev), "x": list(result.x)}


def on_rosenbrock(method, options=None, **more):
    options = {"maxiter": STEPS, **(options or {})}
    return optimize.minimize(rosen, START, jac=rosen_der, method=method, options=options, **more)


record("scipy_lbfgsb", on_rosenbrock("L-BFGS-B"))
record("scipy_lbfgsb(m = 2)", on_rosenbrock("L-BFGS-B", {"maxcor": 2}))
record("scipy_cg", on_rosenbrock("CG"))
record("scipy_bfgs", on_rosenbrock("BFGS"))

# Its own count of iterations has the rejected steps too.
iterates = set()
result = on_rosenbrock(
    "trust-krylov", {"maxiter": 15}, hessp=rosen_hess_prod, callback=lambda x: iterates.add(tuple(x))
)
result.nit = len(iterates)
record("scipy_trust_krylov", result)

result = optimize.least_squares(
    lambda x: np.concatenate([10 * (x[1:] - x[:-1] ** 2), 1 - x[:-1]]),
    START,
    lambda x: np.vstack([10 * np.eye(3, 4, 1) - 20 * np.eye(3, 4) * x, -np.eye(3, 4)]),
    max_nfev=STEPS,
)
result.nit = result.njev - 1
record("scipy_least_squares", result)

result = optimize.minimize(rosen, START, method="Nelder-Mead", options={"maxiter": 30})
found["scipy_nelder_mead"] = {"values": result.nfev, "x": list(result.x)}


def with_gradient(x, g):
    g[:] = rosen_der(x)[: g.size]
    return rosen(x)


for algorithm in "LD_LBFGS", "LD_MMA", "LN_BOBYQA":
    solver = nlopt.opt(getattr(nlopt, algorithm), 4)
    points = []
    solver.set_min_objective(lambda x, g, points=points: points.append(x.copy()) or with_gradient(x, g))
    solver.set_stopval(5)
    solver.optimize(START)
    found[f"nlopt(algorithm = {algorithm})"] = {"values": len(points), "x": list(min(points, key=rosen))}

# The same function within the ball |x|² <= 2.
ball = {"type": "ineq", "fun": lambda x: 2 - x @ x, "jac": lambda x: -2 * x}
# What SLSQP's own count of iterations means differs between versions, so this is where it asks for a gradient.
points, steps = [], []
optimize.minimize(
    lambda x: points.append(x) or rosen(x),
    START,
    jac=lambda x: steps.append({"values": len(points), "x": list(x)}) or rosen_der(x),
    method="SLSQP",
    constraints=ball,
)
found["scipy_slsqp"] = {"ball": True, "iterations": STEPS, **steps[STEPS]}

if importlib.util.find_spec("cyipopt"):
    import cyipopt

    points = []
    calls = SimpleNamespace(
        objective=lambda x: points.append(x) or rosen(x),
        gradient=rosen_der,
        constraints=lambda x: x @ x - 2,
        jacobian=lambda x: 2 * x,
        hessianstructure=lambda: np.tril_indices(4),
        hessian=lambda x, y, w: (w * optimize.rosen_hess(x) + 2 * y[0] * np.eye(4))[np.tril_indices(4)],
    )
    solver = cyipopt.Problem(4, 1, calls, cl=[-np.inf], cu=[0])
    for option, value in {"sb": "yes", "print_level": 0, "max_iter": STEPS}.items():
        solver.add_option(option, value)
    x, _ = solver.solve(START)
    found["ipopt"] = {"ball": True, "iterations": STEPS, "values": len(points), "x": list(x)}

print(json.dumps(found))
