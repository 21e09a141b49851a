"""scipy_groups.py CSV_FILE

Fits a dose-response curve to each group by least_squares, with a sparse Jacobian written by hand.
"""

import json
import sys
import time

import numpy as np
from scipy.optimize import least_squares
from scipy.sparse import csr_matrix

cells = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, dtype=str)
names, group = np.unique(cells[:, 0], return_inverse=True)
dose, y = cells[:, 1:].astype(float).T
count = len(names)
columns = np.column_stack([0 * group, 0 * group + 1, 2 + group, 2 + count + group]).ravel()
starts = np.arange(0, columns.size + 1, 4)


def parts(p):
    ec50 = p[2 + count + group]
    return p[2 + group] - p[0], ec50, 1 / (1 + (dose / ec50) ** p[1])


def residuals(p):
    height, _, share = parts(p)
    return p[0] + height * share - y


def jacobian(p):
    height, ec50, share = parts(p)
    bend = height * share * (1 - share)
    entries = np.column_stack([1 - share, -bend * np.log(dose / ec50), share, bend * p[1] / ec50])
    return csr_matrix((entries.ravel(), columns, starts))


start = np.concatenate([[0, 1], np.full(count, 100.0), np.full(count, 3.0)])
began = time.perf_counter()
with np.errstate(all="ignore"):
    result = least_squares(residuals, start, jacobian, x_scale="jac")
print(json.dumps(dict(seconds=time.perf_counter() - began, f=2 * result.cost)))
