// pagmo's NSGA-II (Debian's libpagmo-dev) on one OR-Library market, with at most 10 assets of at least 1%.
// g++ -O3 -march=native -std=c++17 pagmo-nsga2-peer.cpp -lpagmo -lboost_serialization -ltbb; ./a.out port2.txt SEED
// A flag and a share for each asset, under pagmo's own operators. Its population must divide by 4, so it has 248.
#include <algorithm>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <pagmo/algorithm.hpp>
#include <pagmo/algorithms/nsga2.hpp>
#include <pagmo/population.hpp>
#include <pagmo/problem.hpp>
using pagmo::vector_double;

constexpr int MOST_ASSETS = 10, POPULATION = 248, EVALUATIONS = 100000;
constexpr double LEAST_WEIGHT = 0.01;
static int n;
static vector_double means, covariance;

struct Front {
  vector_double fitness(const vector_double &genes) const {
    static std::vector<int> held;
    const double *shares = genes.data() + n;
    held.clear();
    for (int asset = 0; asset < n; asset++)
      if (genes[asset] > 0.5) held.push_back(asset);
    if (held.empty()) held.push_back(std::max_element(shares, shares + n) - shares);
    const int count = std::min<int>(MOST_ASSETS, held.size());
    std::nth_element(held.begin(), held.begin() + count - 1, held.end(), [&](int a, int b) { return shares[a] > shares[b]; });
    double weights[MOST_ASSETS], total = 0, variance = 0, expected = 0;
    for (int a = 0; a < count; a++) total += weights[a] = shares[held[a]] + 1e-12;
    for (int a = 0; a < count; a++) weights[a] = LEAST_WEIGHT + (1 - count * LEAST_WEIGHT) * weights[a] / total;
    for (int a = 0; a < count; a++) {
      expected += weights[a] * means[held[a]];
      for (int b = 0; b < count; b++) variance += weights[a] * weights[b] * covariance[held[a] * n + held[b]];
    }
    return {variance, -expected};
  }
  vector_double::size_type get_nobj() const { return 2; }
  std::pair<vector_double, vector_double> get_bounds() const { return {vector_double(2 * n, 0), vector_double(2 * n, 1)}; }
};

int main(int, char **argv) {
  std::ifstream in(argv[1]);
  const unsigned seed = atoi(argv[2]);
  in >> n;
  means.resize(n), covariance.resize(n * n);
  vector_double deviations(n);
  for (int i = 0; i < n; i++) in >> means[i] >> deviations[i];
  int i, j;
  for (double r; in >> i >> j >> r;)
    covariance[(i - 1) * n + j - 1] = covariance[(j - 1) * n + i - 1] = r * deviations[i - 1] * deviations[j - 1];

  const clock_t start = clock();
  const pagmo::algorithm search(pagmo::nsga2(EVALUATIONS / POPULATION - 1, 0.9, 10, 1.0 / n, 50, seed));
  const auto found = search.evolve(pagmo::population(Front{}, POPULATION, seed)).get_f();
  printf("{\"seconds\": %f", double(clock() - start) / CLOCKS_PER_SEC);
  for (int objective = 0; objective < 2; objective++) {
    printf(", \"%s\": [", objective ? "return" : "variance");
    for (size_t k = 0; k < found.size(); k++) printf("%s%.17g", k ? "," : "", objective ? -found[k][1] : found[k][0]);
    printf("]");
  }
  puts("}");
}
