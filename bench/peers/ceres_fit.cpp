// ceres_fit DATA_FILE ROWS SECONDS START...
// Fits a peak on a line by Levenberg–Marquardt with automatic derivatives. The file holds all t, then all y.
#include <ceres/autodiff_cost_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include "timing.h"

// Rows share a residual block, which spares Ceres its work for each block.
constexpr int BLOCK_ROWS = 250;

struct Rows {
  const double *t, *y;

  template <typename Number>
  bool operator()(const Number *p, Number *residuals) const {
    const Number scale = 1.0 / p[2];
    for (int i = 0; i < BLOCK_ROWS; i++) {
      const Number u = (t[i] - p[1]) * scale;
      residuals[i] = p[0] * exp(-0.5 * u * u) + p[3] + p[4] * t[i] - y[i];
    }
    return true;
  }
};

int main(int count, char **words) {
  const int rows = count == 9 ? atoi(words[2]) : 0;
  if (rows == 0 || rows % BLOCK_ROWS != 0) return 2;
  const std::vector<double> data = read_doubles(words[1], 2 * rows);
  double p[5];
  ceres::Problem problem;
  for (int i = 0; i < rows; i += BLOCK_ROWS)
    problem.AddResidualBlock(new ceres::AutoDiffCostFunction<Rows, BLOCK_ROWS, 5>(new Rows{&data[i], &data[rows + i]}),
                             nullptr, p);
  ceres::Solver::Options settings;
  settings.linear_solver_type = ceres::DENSE_NORMAL_CHOLESKY, settings.logging_type = ceres::SILENT;
  settings.function_tolerance = 1e-10;
  ceres::Solver::Summary summary;
  auto reset = [&] { std::transform(words + 4, words + 9, p, atof); };
  double seconds = best_seconds(atof(words[3]), reset, [&] { ceres::Solve(settings, &problem, &summary); });
  printf("{\"seconds\": %g, \"iterations\": %zu, \"f\": %.17g}\n", seconds, summary.iterations.size() - 1,
         2 * summary.final_cost);
}
