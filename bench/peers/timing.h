#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

// The shortest of the calls that fit in about `budget` seconds. `reset` runs before each, outside the clock.
template <typename Reset, typename Work>
double best_seconds(double budget, Reset reset, Work work) {
  auto now = [] { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); };
  double best = INFINITY, deadline = now() + budget;
  do {
    reset();
    double began = now();
    work();
    best = std::min(best, now() - began);
  } while (now() < deadline);
  return best;
}

inline std::vector<double> read_doubles(const char *path, size_t count) {
  std::vector<double> values(count);
  FILE *file = fopen(path, "rb");
  if (!file || fread(values.data(), sizeof(double), count, file) != count) exit(2);
  fclose(file);
  return values;
}
