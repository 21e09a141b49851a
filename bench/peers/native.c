// native evaluate|lbfgs PROBLEM N START_FILE ITERATIONS TOLERANCE SECONDS
// Repeats the task for about SECONDS, and prints its best time as JSON.
#define _GNU_SOURCE
#include <lbfgs.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "objectives.h"

typedef double (*Objective)(const double *, double *, int);

#define NAMED(name) {#name, name}
static const struct {
  const char *name;
  Objective objective;
} problems[] = {NAMED(ext_rosenbrock), NAMED(ext_powell),          NAMED(tridia),  NAMED(engval1),
                NAMED(arwhead),        NAMED(perturbed_quadratic), NAMED(raydan1), NAMED(ext_trigonometric),
                NAMED(cosine),         NAMED(dixmaanf)};

static Objective volatile objective;
static double tolerance;
static int iterations, converged;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static double evaluate(void *unused, const double *x, double *g, int n, double step) { return objective(x, g, n); }

// The 2-norm, which liblbfgs has anyway, spares it a pass over g until the end is near.
static int progress(void *unused, const double *x, const double *g, double f, double x_norm, double g_norm,
                    double step, int n, int k, int trials) {
  iterations = k;
  if (g_norm > tolerance * sqrt(n)) return 0;
  for (int i = 0; i < n; i++)
    if (fabs(g[i]) > tolerance) return 0;
  return converged = 1;
}

int main(int count, char **words) {
  for (size_t i = 0; i < sizeof problems / sizeof *problems; i++)
    if (count == 8 && !strcmp(words[2], problems[i].name)) objective = problems[i].objective;
  if (!objective) return 2;
  int n = atoi(words[3]), solves = !strcmp(words[1], "lbfgs"), batch = solves ? 1 : 1 + 100000 / n;
  double *start = lbfgs_malloc(n), *x = lbfgs_malloc(n), *g = lbfgs_malloc(n), best = INFINITY;
  if (fread(start, sizeof(double), n, fopen(words[4], "rb")) != (size_t)n) return 2;
  prepare_tables(n);

  lbfgs_parameter_t settings;
  lbfgs_parameter_init(&settings);
  settings.m = 5, settings.epsilon = 0, settings.max_iterations = atoi(words[5]);
  tolerance = atof(words[6]);

  double deadline = now() + atof(words[7]);
  do {
    memcpy(x, start, n * sizeof(double));
    double began = now();
    if (solves) lbfgs(n, x, NULL, evaluate, progress, NULL, &settings);
    else for (int i = 0; i < batch; i++) objective(x, g, n);
    best = fmin(best, (now() - began) / batch);
  } while (now() < deadline);

  double f0 = objective(start, g, n), checksum = 0;
  for (int i = 0; i < n; i++) checksum += (1 + i % 7) * g[i];
  printf("{\"seconds\": %g, \"iterations\": %d, \"converged\": %s, \"f0\": %.17g, \"checksum\": %.17g}\n", best,
         iterations, converged ? "true" : "false", f0, checksum);
}
