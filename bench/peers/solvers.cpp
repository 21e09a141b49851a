// solvers evaluate|LBFGS++|Ceres|liblbfgs PROBLEM N START_FILE ITERATIONS TOLERANCE SECONDS
// Repeats the task for about SECONDS, and prints its best time as JSON. Each solver is L-BFGS with five pairs.
#include <LBFGS.h>
#include <LBFGSpp/LineSearchNocedalWright.h>
#include <ceres/gradient_problem.h>
#include <ceres/gradient_problem_solver.h>
#include <glog/logging.h>
#include <malloc.h>

#include <string>

#include "timing.h"

// Its names for line searches are also those of LBFGS++, inside a namespace.
#include <lbfgs.h>

using Eigen::VectorXd;
using Objective = double (*)(const double *, double *, int);
extern "C" Objective find_objective(const char *name, int n);

static Objective objective;
static int n, max_iterations, iterations, evaluations;
static double tolerance;

static double counted(const double *x, double *g) { return evaluations++, objective(x, g, n); }

// Its stop test is on the 2-norm, so it may go further than the others.
static void with_lbfgspp(VectorXd &x) {
  LBFGSpp::LBFGSParam<double> settings;
  settings.m = 5, settings.epsilon = tolerance, settings.epsilon_rel = 0, settings.max_iterations = max_iterations;
  settings.linesearch = LBFGSpp::LBFGS_LINESEARCH_BACKTRACKING_STRONG_WOLFE;
  auto function = [](const VectorXd &at, VectorXd &g) { return counted(at.data(), g.data()); };
  double f;
  try {
    iterations = LBFGSpp::LBFGSSolver<double, LBFGSpp::LineSearchNocedalWright>(settings).minimize(function, x, f);
  } catch (const std::exception &) {
    // A search that fails ends the run, and its count of iterations is lost.
  }
}

static void with_ceres(VectorXd &x) {
  struct Function : ceres::FirstOrderFunction {
    mutable VectorXd unwanted;
    int NumParameters() const override { return n; }
    bool Evaluate(const double *at, double *f, double *g) const override {
      if (!g) unwanted.resize(n);
      *f = counted(at, g ? g : unwanted.data());
      return true;
    }
  };
  ceres::GradientProblemSolver::Options settings;
  settings.max_lbfgs_rank = 5, settings.use_approximate_eigenvalue_bfgs_scaling = true;
  settings.max_num_iterations = max_iterations, settings.logging_type = ceres::SILENT;
  settings.gradient_tolerance = tolerance, settings.function_tolerance = settings.parameter_tolerance = 0;
  ceres::GradientProblemSolver::Summary summary;
  ceres::Solve(settings, ceres::GradientProblem(new Function), x.data(), &summary);
  iterations = std::max<int>(0, summary.iterations.size() - 1);
}

static void with_liblbfgs(VectorXd &x) {
  lbfgs_parameter_t settings;
  lbfgs_parameter_init(&settings);
  settings.m = 5, settings.epsilon = 0, settings.max_iterations = max_iterations;
  auto evaluate = [](void *, const double *at, double *g, int, double) { return counted(at, g); };
  // The 2-norm, which liblbfgs has anyway, spares it a pass over g until the end is near.
  auto progress = [](void *, const double *, const double *g, double, double, double g_norm, double, int, int k, int) {
    iterations = k;
    return int(g_norm <= tolerance * sqrt(n) && Eigen::Map<const VectorXd>(g, n).cwiseAbs().maxCoeff() <= tolerance);
  };
  lbfgs(n, x.data(), nullptr, evaluate, progress, nullptr, &settings);
}

int main(int count, char **words) {
  if (count != 8) return 2;
  n = atoi(words[3]), max_iterations = atoi(words[5]), tolerance = atof(words[6]);
  if (!(objective = find_objective(words[2], n))) return 2;
  FLAGS_minloglevel = google::GLOG_FATAL;
  // Freed memory is kept, as Nadir keeps its own, so that a repeat pays for no new pages.
  mallopt(M_MMAP_MAX, 0), mallopt(M_TRIM_THRESHOLD, -1);

  const std::string mode = words[1];
  const VectorXd start = Eigen::Map<VectorXd>(read_doubles(words[4], n).data(), n);
  VectorXd x(n), g(n);
  auto work = [&] {
    if (mode == "LBFGS++") with_lbfgspp(x);
    else if (mode == "Ceres") with_ceres(x);
    else if (mode == "liblbfgs") with_liblbfgs(x);
    else for (int i = 0; i <= 100000 / n; i++) counted(x.data(), g.data());
  };
  auto reset = [&] { x = start, iterations = evaluations = 0; };
  reset(), work();
  double seconds = best_seconds(atof(words[7]), reset, work);

  objective(x.data(), g.data(), n);
  bool converged = g.cwiseAbs().maxCoeff() <= tolerance;
  double f0 = objective(start.data(), g.data(), n), checksum = 0;
  for (int i = 0; i < n; i++) checksum += (1 + i % 7) * g[i];
  printf("{\"seconds\": %g, \"iterations\": %d, \"evaluations\": %d, \"converged\": %s, \"f0\": %.17g, \"checksum\": %.17g}\n",
         seconds, iterations, evaluations, converged ? "true" : "false", f0, checksum);
}
