// Index tracking on an OR-Library indtrack file: the least mean squared difference from the index's simple returns over the
// first PERIODS, with exactly K assets of at least 1% each. It is the peer that tracking.js times.
//   cc -O3 -march=native tracking-peer.c -lm -o tracking-peer
//   tracking-peer FILE PERIODS K tabu SECONDS SEED [TARGET]   a tabu search, which stops early once it reaches TARGET
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
enum { MAX_K = 64, SHORTLIST = 12 };
static const double MIN_WEIGHT = 0.01;
static int n, K, bestSet[MAX_K];
static double *M, best = INFINITY, bestWeights[MAX_K], foundAt;
static double seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

static void invert(const int *set, int k, double A[MAX_K][MAX_K]) {
  for (int i = 0; i < k; i++) for (int j = 0; j < k; j++) A[i][j] = M[set[i] * n + set[j]];
  for (int p = 0; p < k; p++) {
    double pivot = 1 / A[p][p];
    A[p][p] = 1;
    for (int j = 0; j < k; j++) A[p][j] *= pivot;
    for (int i = 0; i < k; i++) if (i != p) {
      double f = A[i][p];
      A[i][p] = 0;
      for (int j = 0; j < k; j++) A[i][j] -= f * A[p][j];
    }
  }
}

// The set's true optimum, by a primal active-set method. Keeps the best so far.
static double evaluate(const int *set) {
  double w[MAX_K], A[MAX_K][MAX_K], value = 0;
  int pinned[MAX_K] = {0};
  for (int i = 0; i < K; i++) w[i] = 1.0 / K;
  for (int step = 0; step < 20 * K; step++) {
    int slot[MAX_K], assets[MAX_K], k = 0, blocker = -1, release = -1;
    double pull[MAX_K], u[MAX_K], v[MAX_K], sumU = 0, sumV = 0, length = 1, worst = -1e-15;
    for (int i = 0; i < K; i++) if (!pinned[i]) { slot[k] = i; assets[k++] = set[i]; }
    invert(assets, k, A);
    for (int a = 0; a < k; a++) { pull[a] = 0; for (int i = 0; i < K; i++) if (pinned[i]) pull[a] += MIN_WEIGHT * M[assets[a] * n + set[i]]; }
    for (int a = 0; a < k; a++) { u[a] = v[a] = 0; for (int b = 0; b < k; b++) { u[a] += A[a][b]; v[a] += A[a][b] * pull[b]; } sumU += u[a]; sumV += v[a]; }
    double dual = (1 - MIN_WEIGHT * (K - k) + sumV) / sumU;
    for (int a = 0; a < k; a++) {
      double to = dual * u[a] - v[a], from = w[slot[a]];
      if (to < MIN_WEIGHT && (from - MIN_WEIGHT) / (from - to) < length) { length = (from - MIN_WEIGHT) / (from - to); blocker = slot[a]; }
    }
    for (int a = 0; a < k; a++) w[slot[a]] += length * (dual * u[a] - v[a] - w[slot[a]]);
    if (blocker >= 0) { pinned[blocker] = 1; w[blocker] = MIN_WEIGHT; continue; }
    for (int i = 0; i < K; i++) if (pinned[i]) {
      double g = -dual;
      for (int j = 0; j < K; j++) g += M[set[i] * n + set[j]] * w[j];
      if (g < worst) { worst = g; release = i; }
    }
    if (release < 0) break;
    pinned[release] = 0;
  }
  for (int i = 0; i < K; i++) for (int j = 0; j < K; j++) value += w[i] * w[j] * M[set[i] * n + set[j]];
  if (value < best * (1 - 1e-10)) { best = value; foundAt = seconds(); memcpy(bestSet, set, K * sizeof *set); memcpy(bestWeights, w, K * sizeof *w); }
  return value;
}

static void tabu(double limit, double target) {
  int set[MAX_K], *held = calloc(n, sizeof *held);
  long *frozenUntil = calloc(n, sizeof *frozenUntil), lastGain = 0;
  double runBest = INFINITY;
  for (long step = 0; best > target && (step % 64 || seconds() < limit); step++) {
    if (step == 0 || step - lastGain > 100L * K) {
      memset(held, 0, n * sizeof *held);
      for (int i = 0; i < K;) { int j = lrand48() % n; if (!held[j]) held[set[i++] = j] = 1; }
      runBest = INFINITY; lastGain = step;
    }
    double A[MAX_K][MAX_K], u[MAX_K], q = 0, top[SHORTLIST] = {0};
    int leaves[SHORTLIST], enters[SHORTLIST];
    invert(set, K, A);
    for (int i = 0; i < K; i++) { u[i] = 0; for (int j = 0; j < K; j++) u[i] += A[i][j]; q += u[i]; }
    for (int j = 0; j < n; j++) if (!held[j]) {
      double v[MAX_K] = {0}, s = M[j * n + j], r = 1;
      for (int a = 0; a < K; a++) { double m = M[set[a] * n + j]; r -= m * u[a]; for (int i = 0; i < K; i++) v[i] += A[a][i] * m; }
      for (int a = 0; a < K; a++) s -= M[set[a] * n + j] * v[a];
      if (s <= 1e-14) continue;
      for (int i = 0; i < K; i++) {
        double ui = u[i] - v[i] * r / s, after = q + r * r / s - ui * ui / (A[i][i] + v[i] * v[i] / s);
        if (after <= top[SHORTLIST - 1] || r + v[i] * u[i] / A[i][i] <= 0) continue;  // The second would sell the newcomer short.
        if ((frozenUntil[j] > step || frozenUntil[set[i]] > step) && after * best <= 1 + 1e-9) continue;
        int at = SHORTLIST - 1;
        for (; at > 0 && top[at - 1] < after; at--) { top[at] = top[at - 1]; leaves[at] = leaves[at - 1]; enters[at] = enters[at - 1]; }
        top[at] = after; leaves[at] = i; enters[at] = j;
      }
    }
    double value = INFINITY;
    int chosen = -1;
    for (int c = 0; c < SHORTLIST && top[c] > 0 && 1 / top[c] < value; c++) {
      int old = set[leaves[c]];
      set[leaves[c]] = enters[c];
      double tried = evaluate(set);
      set[leaves[c]] = old;
      if (tried < value) { value = tried; chosen = c; }
    }
    if (chosen < 0) continue;
    int out = set[leaves[chosen]], in = enters[chosen];
    held[out] = 0; held[set[leaves[chosen]] = in] = 1;
    frozenUntil[out] = step + 5 + lrand48() % 15;
    frozenUntil[in] = step + 1 + lrand48() % (K / 3 + 1);
    if (value < runBest * (1 - 1e-9)) { runBest = value; lastGain = step; }
  }
}

int main(int argc, char **argv) {
  FILE *file = argc > 6 ? fopen(argv[1], "r") : NULL;
  int weeks, periods = file ? atoi(argv[2]) : 0;
  if (!file || fscanf(file, "%d %d", &n, &weeks) != 2) return fputs("see the top of tracking-peer.c\n", stderr), 2;
  K = atoi(argv[3]);
  double *returns = malloc(sizeof(double) * (n + 1) * weeks), last = 0, price;
  for (int i = 0; i <= n; i++) for (int t = 0; t <= weeks; t++, last = price) {
    if (fscanf(file, "%lf", &price) != 1) return 2;
    if (t) returns[i * weeks + t - 1] = price / last - 1;
  }
  M = calloc(n * n, sizeof *M);
  for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) for (int t = 0; t < periods; t++)
    M[i * n + j] += (returns[(i + 1) * weeks + t] - returns[t]) * (returns[(j + 1) * weeks + t] - returns[t]) / periods;
  double start = seconds();
  srand48(atoi(argv[6]));
  tabu(start + atof(argv[5]), argc > 7 ? atof(argv[7]) : 0);
  printf("{\"trackingError\":%.12e,\"foundAt\":%.6f,\"seconds\":%.3f,\"assets\":[", best, foundAt - start, seconds() - start);
  for (int i = 0; i < K; i++) printf("%s%d", i ? "," : "", bestSet[i] + 1);
  printf("],\"weights\":[");
  for (int i = 0; i < K; i++) printf("%s%.12f", i ? "," : "", bestWeights[i]);
  puts("]}");
}
