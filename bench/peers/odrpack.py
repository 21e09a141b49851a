"""odrpack.py CSV_FILE SIGMA_X SIGMA_Y

Fits a + b*x + c*x^3 by ODRPACK, with derivatives written by hand, from the ordinary fit.
"""

import json
import sys
import time

import numpy as np
from scipy import odr

x, y = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)


def columns(_, t):
    return np.array([np.ones_like(t), t, t * t * t])


model = odr.Model(lambda p, t: p @ columns(p, t), columns, lambda p, t: p[1] + 3 * p[2] * t * t)
began = time.perf_counter()
start = np.linalg.lstsq(columns(None, x).T, y, rcond=None)[0]
data = odr.RealData(x, y, sx=float(sys.argv[2]), sy=float(sys.argv[3]))
fit = odr.ODR(data, model, start, maxit=1000, sstol=1e-12)
fit.set_job(deriv=3)
result = fit.run()
print(json.dumps(dict(seconds=time.perf_counter() - began, f=result.sum_square)))
