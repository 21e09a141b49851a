// The benchmark's objectives with their gradients, written as a careful C programmer would:
// one pass where one is enough, constants in tables, and every loop in a form that the compiler vectorizes.
// So no value is carried from one turn to the next, and sin and cos have a loop each.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define OBJECTIVE(name) static double name(const double *restrict x, double *restrict g, int n)

// Filled once by `prepare_tables`.
static double *restrict tenths, *restrict fractions, *restrict sines, *restrict cosines;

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
  double f = (x[0] - 1) * (x[0] - 1), last = 2 * x[n - 1] - x[n - 2];
  g[0] = 2 * (x[0] - 1) - 4 * (2 * x[1] - x[0]);
  for (int i = 1; i < n - 1; i++) {
    double r = 2 * x[i] - x[i - 1], weighted = (i + 1) * r;
    f += weighted * r;
    g[i] = 4 * weighted - 2 * (i + 2) * (2 * x[i + 1] - x[i]);
  }
  g[n - 1] = 4 * n * last;
  return f + n * last * last;
}

OBJECTIVE(engval1) {
  double first = x[0] * x[0] + x[1] * x[1], f = first * first + 3 - 4 * x[0];
  g[0] = 4 * first * x[0] - 4;
  for (int i = 1; i < n - 1; i++) {
    double square = x[i] * x[i], q = square + x[i + 1] * x[i + 1];
    f += q * q + 3 - 4 * x[i];
    g[i] = 4 * (q + square + x[i - 1] * x[i - 1]) * x[i] - 4;
  }
  g[n - 1] = 4 * (x[n - 2] * x[n - 2] + x[n - 1] * x[n - 1]) * x[n - 1];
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
  for (int i = 0; i < n; i++) sines[i] = sin(x[i]);
  for (int i = 0; i < n; i++) cosines[i] = cos(x[i]), shared += 1 - cosines[i];
  for (int i = 0; i < n; i++) {
    double r = shared + (i + 1) * (1 - cosines[i]) - sines[i];
    f += r * r, total += r;
    g[i] = 2 * r * ((i + 1) * sines[i] - cosines[i]);
  }
  for (int i = 0; i < n; i++) g[i] += 2 * total * sines[i];
  return f;
}

OBJECTIVE(cosine) {
  double f = 0;
  for (int i = 0; i < n - 1; i++) f += cos(x[i] * x[i] - x[i + 1] / 2);
  for (int i = 0; i < n - 1; i++) sines[i] = sin(x[i] * x[i] - x[i + 1] / 2);
  g[0] = -2 * x[0] * sines[0];
  for (int i = 1; i < n - 1; i++) g[i] = sines[i - 1] / 2 - 2 * x[i] * sines[i];
  g[n - 1] = sines[n - 2] / 2;
  return f;
}

OBJECTIVE(dixmaanf) {
  const double weight = 0.0625;
  const int m = n / 3;
  const double second = x[1] + x[1] * x[1], before = x[n - 2], last = x[n - 1];
  double f = 1 + (fractions[0] + weight * second * second) * x[0] * x[0] + last * last;
  g[0] = 2 * (fractions[0] + weight * second * second) * x[0];
  for (int i = 1; i < n - 1; i++) {
    double a = x[i], q = x[i + 1] + x[i + 1] * x[i + 1], scaled = (fractions[i] + weight * q * q) * a;
    f += scaled * a;
    g[i] = 2 * scaled + 2 * weight * x[i - 1] * x[i - 1] * (a + a * a) * (1 + 2 * a);
  }
  g[n - 1] = 2 * last + 2 * weight * before * before * (last + last * last) * (1 + 2 * last);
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

typedef double (*Objective)(const double *, double *, int);

#define TRY(objective) \
  if (!strcmp(name, #objective)) return objective

Objective find_objective(const char *name, int n) {
  prepare_tables(n);
  TRY(ext_rosenbrock);
  TRY(ext_powell);
  TRY(tridia);
  TRY(engval1);
  TRY(arwhead);
  TRY(perturbed_quadratic);
  TRY(raydan1);
  TRY(ext_trigonometric);
  TRY(cosine);
  TRY(dixmaanf);
  return NULL;
}
