"""scipy_constrained.py METHOD

Solves one problem whose values come from the caller, over standard input and output, as lines of JSON. The first line
gives the start and the limits. Each line that this prints is a point to evaluate, and the last is the result.
"""

import json
import sys
import time
import warnings

import numpy as np
from scipy.optimize import Bounds, minimize

warnings.simplefilter("ignore")
method = sys.argv[1]
setup = json.loads(input())
limits = {name: np.array(values, float) for name, values in setup.items()}
# JSON has no infinity, so an open side arrives as null.
low, lower = (np.where(np.isnan(limits[name]), -np.inf, limits[name]) for name in ("low", "lower"))
high, upper = (np.where(np.isnan(limits[name]), np.inf, limits[name]) for name in ("high", "upper"))
equal = low == high
above, below = np.isfinite(low) & ~equal, np.isfinite(high) & ~equal
latest, points, waited = {}, 0, 0.0


def at(x):
    global latest, points, waited
    if not np.array_equal(latest.get("x"), x):
        began = time.perf_counter()
        print(json.dumps(dict(x=x.tolist())), flush=True)
        latest = {name: np.array(values, float) for name, values in json.loads(input()).items()}
        latest.update(x=x.copy(), jacobian=latest["jacobian"].reshape(len(low), len(x)))
        points += 1
        waited += time.perf_counter() - began
    return latest


def inequalities(x):
    c = at(x)["c"]
    return np.concatenate([(c - low)[above], (high - c)[below]])


constraints = [
    dict(type="eq", fun=lambda x: (at(x)["c"] - low)[equal], jac=lambda x: at(x)["jacobian"][equal]),
    dict(
        type="ineq",
        fun=inequalities,
        jac=lambda x: np.vstack([at(x)["jacobian"][above], -at(x)["jacobian"][below]]),
    ),
]
present = [constraint for constraint, rows in zip(constraints, (equal, above | below)) if rows.any()]
options = dict(ftol=1e-10, maxiter=1000) if method == "SLSQP" else dict(ftol=0, gtol=1e-6, maxiter=10000)

began = time.perf_counter()
result = minimize(
    lambda x: float(at(x)["f"]),
    np.clip(limits["start"], lower, upper),
    jac=lambda x: at(x)["g"],
    method=method,
    bounds=Bounds(lower, upper),
    constraints=present,
    options=options,
)
seconds = time.perf_counter() - began - waited
c = at(result.x)["c"]
violation = max([0, *(low - c), *(c - high)])
print(json.dumps(dict(f=float(result.fun), violation=float(violation), points=points, seconds=seconds)))
