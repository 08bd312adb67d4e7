/* Loops whose trip counts are easy to misread. */
#include "support.h"
#include <stdio.h>

#define BODY y[i] = 0.5f * y[i] + a[j * 64 + i]
#define FORM(name) KERNEL void name(int n, int m, float *y, const float *a)

FORM(inclusive) {
  for (int i = 1; i <= n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j <= m; j++) BODY;
}

FORM(unequal) {
  for (int i = 0; i != n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j != 2 * (m / 2); j += 2) BODY;
}

FORM(compound) {
  for (int i = 0; i < n && i < m + 3; i++)
    for (int j = 0; j < m || j < i; j++) BODY;
}

FORM(strided) {
  for (int i = 1; i < n; i += 3) /* { dg-stress-transformed } */
    for (int j = m; j > 0; j -= 2) BODY;
}

FORM(downward) {
  for (unsigned i = n; i-- > 0;) /* { dg-stress-transformed } */
    for (int j = m - 1; j >= 0; j--) BODY;
}

FORM(at_least_once) {
  int i = 0;
  do {
    int j = 0;
    do BODY;
    while (++j < m);
  } while (i++ < n);
}

FORM(leaves_midway) {
  for (int i = 0; i < n; i++)
    for (int j = 0;; j++) {
      BODY;
      if (j >= m) break;
      y[i] += 1;
    }
}

FORM(skips_ahead) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < m; j++) {
      BODY;
      if (j == i) j++;
    }
}

FORM(shrinking_bound) {
  for (int i = 0; i < n; i++, m--)
    for (int j = 0; j < m; j++) BODY;
}

int i, j;
FORM(global_counters) {
  for (i = 0; i < n; i++)
    for (j = i; j < m; j++) BODY;
}

int main(void) {
  void (*forms[])(int, int, float *, const float *) = {
      inclusive,     unequal,       compound,    strided,         downward,
      at_least_once, leaves_midway, skips_ahead, shrinking_bound, global_counters};
  int sizes[] = {0, 1, 2, 7, 32, 61};
  float *a = floats(64 * 64), *y = floats(64);
  for (int form = 0; form < 10; form++)
    for (int choice = 0; choice < 36; choice++) {
      forms[form](sizes[choice % 6], sizes[choice / 6], y, a);
      digest_floats(y, 64);
      printf("%d %d\n", i, j);
    }
}
