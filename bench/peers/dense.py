"""dense.py N SECONDS

The best seconds of NumPy's and SciPy's calls of LAPACK, on the matrices of bench/sections/dense.ts.
"""

import json
import sys
import time

import numpy as np
import scipy.linalg

n, budget = int(sys.argv[1]), float(sys.argv[2])
i, j = np.mgrid[1 : 2 * n + 1, 1 : n + 1]
tall = np.asfortranarray(np.sin(i * j * (i + 2 * j)))
general = np.asfortranarray(tall[:n])
definite = general + general.T + 2 * n * np.eye(n)
other = general.copy()


def best_seconds(work):
    best, deadline = np.inf, time.perf_counter() + budget
    while best == np.inf or time.perf_counter() < deadline:
        began = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - began)
    return best


def by_cholesky():
    return scipy.linalg.cho_solve(
        scipy.linalg.cho_factor(definite, check_finite=False), general[0], check_finite=False
    )


works = dict(
    product=lambda: general @ other,
    gram=lambda: general.T @ general,
    general=lambda: np.linalg.solve(general, general[0]),
    definite=by_cholesky,
    inverse=lambda: np.linalg.inv(general),
    tall=lambda: scipy.linalg.lapack.dgels(tall, tall[:, 0], lwork=128 * n),
)
print(json.dumps({name: best_seconds(work) for name, work in works.items()}))
