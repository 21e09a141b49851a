"""scipy_peer.py CG|L-BFGS-B PROBLEM N START_FILE ITERATIONS TOLERANCE SECONDS

Repeats the solve for about SECONDS, and prints its best time as JSON.
"""

import json
import sys
import time

import numpy as np
from scipy.optimize import minimize

method, problem, n, start_file, iterations, tolerance, seconds = sys.argv[1:]
n = int(n)
index = np.arange(1.0, n + 1)
tenths, fractions = index / 10, index / n


def chained(left, right):
    g = np.zeros(n)
    g[:-1] = left
    g[1:] += right
    return g


def ext_rosenbrock(x):
    a, g = x[::2], np.empty(n)
    r, s = x[1::2] - a * a, 1 - a
    g[::2], g[1::2] = -400 * a * r - 2 * s, 200 * r
    return 100 * (r @ r) + s @ s, g


def ext_powell(x):
    a, b, c, d = x[::4], x[1::4], x[2::4], x[3::4]
    p, q, r, s = a + 10 * b, c - d, b - 2 * c, a - d
    r3, s3, g = r * r * r, s * s * s, np.empty(n)
    g[::4], g[1::4], g[2::4], g[3::4] = 2 * p + 40 * s3, 20 * p + 4 * r3, 10 * q - 8 * r3, -10 * q - 40 * s3
    return p @ p + 5 * (q @ q) + r3 @ r + 10 * (s3 @ s), g


def tridia(x):
    r = 2 * x[1:] - x[:-1]
    weighted = index[1:] * r
    g = chained(-2 * weighted, 4 * weighted)
    g[0] += 2 * (x[0] - 1)
    return (x[0] - 1) ** 2 + weighted @ r, g


def engval1(x):
    squares = x * x
    q = squares[:-1] + squares[1:]
    slope = 4 * q
    return np.sum(q * q + 3 - 4 * x[:-1]), chained(slope * x[:-1] - 4, slope * x[1:])


def arwhead(x):
    a, g = x[:-1], np.empty(n)
    q = a * a + x[-1] ** 2
    g[:-1], g[-1] = 4 * q * a - 4, 4 * q.sum() * x[-1]
    return np.sum(3 - 4 * a + q * q), g


def perturbed_quadratic(x):
    weighted, total = index * x, x.sum()
    return weighted @ x + total * total / 100, 2 * weighted + total / 50


def raydan1(x):
    e = np.exp(x)
    return tenths @ (e - x), tenths * (e - 1)


def ext_trigonometric(x):
    sines, cosines = np.sin(x), np.cos(x)
    gaps = 1 - cosines
    r = gaps.sum() + index * gaps - sines
    return r @ r, 2 * (r * (index * sines - cosines) + r.sum() * sines)


def cosine(x):
    a = x[:-1]
    angles = a * a - x[1:] / 2
    sines = np.sin(angles)
    return np.cos(angles).sum(), chained(-2 * a * sines, sines / 2)


def dixmaanf(x):
    weight, m = 0.0625, n // 3
    a, b = x[:-1], x[1:]
    q, scaled = b + b * b, fractions * x
    aq = a * q
    f = 1 + scaled @ x + weight * (aq @ aq)
    slope = 2 * weight * aq
    g = chained(slope * q, slope * a * (1 + 2 * b)) + 2 * scaled
    a, b = x[: 2 * m], x[m : 3 * m]
    ab3 = weight * a * b * b * b
    ab4 = ab3 * b
    g[: 2 * m] += 2 * ab4
    g[m : 3 * m] += 4 * ab3 * a
    w = weight * fractions[:m]
    far = w * x[2 * m : 3 * m]
    g[:m] += far
    g[2 * m : 3 * m] += w * x[:m]
    return f + ab4 @ a + far @ x[:m], g


objective, start, tolerance = globals()[problem], np.fromfile(start_file), float(tolerance)
options = {"maxiter": int(iterations), "gtol": tolerance}
if method == "L-BFGS-B":
    options.update(maxcor=5, ftol=0, maxfun=10**6)

best, deadline = np.inf, time.perf_counter() + float(seconds)
while best == np.inf or time.perf_counter() < deadline:
    began = time.perf_counter()
    with np.errstate(all="ignore"):
        result = minimize(objective, start, jac=True, method=method, options=options)
    best = min(best, time.perf_counter() - began)

f0, g0 = objective(start)
converged = bool(np.abs(result.jac).max() <= tolerance)
checksum = (1 + np.arange(n) % 7) @ g0
counts = dict(iterations=int(result.nit), evaluations=int(result.nfev))
print(json.dumps(dict(seconds=best, **counts, converged=converged, f0=f0, checksum=checksum)))
