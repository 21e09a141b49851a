"""scipy_fit.py lm|trf DATA_FILE ROWS SECONDS START...

Fits a peak on a line with least_squares and a Jacobian written by hand. The file holds all t, then all y.
"""

import json
import sys
import time

import numpy as np
from scipy.optimize import least_squares

method, data_file, rows, seconds, *start = sys.argv[1:]
t, y = np.fromfile(data_file).reshape(2, int(rows))


def residuals(p):
    u = (t - p[1]) / p[2]
    return p[0] * np.exp(-0.5 * u * u) + p[3] + p[4] * t - y


def jacobian(p):
    u = (t - p[1]) / p[2]
    peak = np.exp(-0.5 * u * u)
    slope = p[0] / p[2] * peak * u
    return np.array([peak, slope, slope * u, np.ones_like(t), t]).T


best, deadline = np.inf, time.perf_counter() + float(seconds)
while best == np.inf or time.perf_counter() < deadline:
    began = time.perf_counter()
    result = least_squares(residuals, np.array(start, float), jacobian, method=method, ftol=1e-10)
    best = min(best, time.perf_counter() - began)

print(json.dumps(dict(seconds=best, iterations=int(result.njev), f=2 * result.cost)))
