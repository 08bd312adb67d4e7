/* The score of the likeliest path to each state of a hidden Markov model. */
#include "harness.h"

KERNEL void viterbi(int steps, int n, float score[steps][n], float move[n][n],
                    float emit[steps][n]) {
  for (int t = 1; t < steps; t++)
    for (int to = 0; to < n; to++) {
      float best = -1e30f;
      for (int from = 0; from < n; from++) {
        float offer = score[t - 1][from] + move[from][to];
        if (offer > best) best = offer;
      }
      score[t][to] = best + emit[t][to];
    }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 400), steps = size_arg(argc, argv, 2, 4000);
  size_t cells = (size_t)steps * n;
  float *score = floats(cells), *move = floats((size_t)n * n), *emit = floats(cells);
  while (timing()) viterbi(steps, n, (void *)score, (void *)move, (void *)emit);
  digest(score, cells * sizeof *score);
}
