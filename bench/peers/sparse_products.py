"""Times f and its gradient on a LIBSVM file with SciPy's sparse products. Prints seconds and values as JSON."""

import json
import sys
import timeit
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

lines = [line.split() for line in Path(sys.argv[1]).read_text().splitlines()]
b = np.array([float(line[0]) for line in lines])
pairs = np.array([pair.split(":") for line in lines for pair in line[1:]], dtype=float)
starts = np.cumsum([0] + [len(line) - 1 for line in lines], dtype=np.int32)
A = csr_array((pairs[:, 1].copy(), pairs[:, 0].astype(np.int32) - 1, starts))
w = np.sin(np.arange(A.shape[1]))


def logistic():
    margins = -b * (A @ w)
    return np.logaddexp(0, margins).mean() + 1e-3 * (w @ w), A.T @ (-b * expit(margins) / len(b)) + 2e-3 * w


def ridge():
    r = A @ w - b
    return r @ r / 2 + 0.1 * (w @ w), A.T @ r + 0.2 * w


def lasso():
    r = A @ w - b
    return r @ r / 2 + 0.1 * np.abs(w).sum(), A.T @ r + 0.1 * np.sign(w)


def measured(evaluate):
    f, g = evaluate()
    return {
        "seconds": min(timeit.repeat(evaluate, number=1, repeat=200)),
        "f": f,
        "gradient": g.tolist()[:5000],
    }


print(json.dumps(measured(globals()[sys.argv[2]])))
