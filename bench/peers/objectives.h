// The benchmark's objectives with their gradients, written as a careful C programmer would:
// one pass where one is enough, constants in tables, and no store that is not needed.
#include <math.h>
#include <stdlib.h>

#define OBJECTIVE(name) static double name(const double *restrict x, double *restrict g, int n)

// Filled once by `prepare_tables`.
static double *tenths, *fractions, *sines, *cosines;

static void prepare_tables(int n) {
  tenths = malloc(4 * sizeof(double) * n);
  fractions = tenths + n, sines = fractions + n, cosines = sines + n;
  for (int i = 0; i < n; i++) tenths[i] = (i + 1) / 10.0, fractions[i] = (i + 1.0) / n;
}

OBJECTIVE(ext_rosenbrock) {
  double f = 0;
  for (int i = 0; i < n; i += 2) {
    double a = x[i], r = x[i + 1] - a * a, s = 1 - a;
    f += 100 * r * r + s * s;
    g[i] = -400 * a * r - 2 * s;
    g[i + 1] = 200 * r;
  }
  return f;
}

OBJECTIVE(ext_powell) {
  double f = 0;
  for (int i = 0; i < n; i += 4) {
    double p = x[i] + 10 * x[i + 1], q = x[i + 2] - x[i + 3], r = x[i + 1] - 2 * x[i + 2], s = x[i] - x[i + 3];
    double r3 = r * r * r, s3 = s * s * s;
    f += p * p + 5 * q * q + r3 * r + 10 * s3 * s;
    g[i] = 2 * p + 40 * s3;
    g[i + 1] = 20 * p + 4 * r3;
    g[i + 2] = 10 * q - 8 * r3;
    g[i + 3] = -10 * q - 40 * s3;
  }
  return f;
}

OBJECTIVE(tridia) {
  double f = (x[0] - 1) * (x[0] - 1), carried = 2 * (x[0] - 1);
  for (int i = 1; i < n; i++) {
    double r = 2 * x[i] - x[i - 1], weighted = (i + 1) * r;
    f += weighted * r;
    g[i - 1] = carried - 2 * weighted;
    carried = 4 * weighted;
  }
  g[n - 1] = carried;
  return f;
}

OBJECTIVE(engval1) {
  double f = 0, carried = 0;
  for (int i = 0; i < n - 1; i++) {
    double q = x[i] * x[i] + x[i + 1] * x[i + 1];
    f += q * q + 3 - 4 * x[i];
    g[i] = carried + 4 * q * x[i] - 4;
    carried = 4 * q * x[i + 1];
  }
  g[n - 1] = carried;
  return f;
}

OBJECTIVE(arwhead) {
  double f = 0, total = 0, last = x[n - 1];
  for (int i = 0; i < n - 1; i++) {
    double q = x[i] * x[i] + last * last;
    f += 3 - 4 * x[i] + q * q;
    g[i] = 4 * q * x[i] - 4;
    total += q;
  }
  g[n - 1] = 4 * total * last;
  return f;
}

OBJECTIVE(perturbed_quadratic) {
  double f = 0, total = 0;
  for (int i = 0; i < n; i++) f += (i + 1) * x[i] * x[i], total += x[i];
  for (int i = 0; i < n; i++) g[i] = 2 * (i + 1) * x[i] + total / 50;
  return f + total * total / 100;
}

OBJECTIVE(raydan1) {
  double f = 0;
  for (int i = 0; i < n; i++) {
    double e = exp(x[i]);
    f += tenths[i] * (e - x[i]);
    g[i] = tenths[i] * (e - 1);
  }
  return f;
}

OBJECTIVE(ext_trigonometric) {
  double f = 0, shared = 0, total = 0;
  for (int i = 0; i < n; i++) sines[i] = sin(x[i]), cosines[i] = cos(x[i]), shared += 1 - cosines[i];
  for (int i = 0; i < n; i++) {
    double r = shared + (i + 1) * (1 - cosines[i]) - sines[i];
    f += r * r, total += r;
    g[i] = 2 * r * ((i + 1) * sines[i] - cosines[i]);
  }
  for (int i = 0; i < n; i++) g[i] += 2 * total * sines[i];
  return f;
}

OBJECTIVE(cosine) {
  double f = 0, carried = 0;
  for (int i = 0; i < n - 1; i++) {
    double angle = x[i] * x[i] - x[i + 1] / 2, s = sin(angle);
    f += cos(angle);
    g[i] = carried - 2 * x[i] * s;
    carried = s / 2;
  }
  g[n - 1] = carried;
  return f;
}

OBJECTIVE(dixmaanf) {
  const double weight = 0.0625;
  const int m = n / 3;
  double f = 1, carried = 0;
  for (int i = 0; i < n - 1; i++) {
    double a = x[i], b = x[i + 1], q = b + b * b, scaled = fractions[i] * a;
    f += scaled * a + weight * a * a * q * q;
    g[i] = carried + 2 * scaled + 2 * weight * a * q * q;
    carried = 2 * weight * a * a * q * (1 + 2 * b);
  }
  f += x[n - 1] * x[n - 1];
  g[n - 1] = carried + 2 * x[n - 1];
  for (int i = 0; i < 2 * m; i++) {
    double a = x[i], b = x[i + m], ab3 = weight * a * b * b * b;
    f += ab3 * a * b;
    g[i] += 2 * ab3 * b;
    g[i + m] += 4 * ab3 * a;
  }
  for (int i = 0; i < m; i++) {
    double w = weight * fractions[i];
    f += w * x[i] * x[i + 2 * m];
    g[i] += w * x[i + 2 * m];
    g[i + 2 * m] += w * x[i];
  }
  return f;
}
