/* Automatic arrays, in a recursive function and in a scope that is entered many times. */
/* { dg-options "-g -fcompare-debug" } */
#include "support.h"
#include <stdio.h>

enum { N = 200 };

KERNEL long recurse(int depth, const int *at) {
  int key[N]; /* { dg-stress-transformed "regrouping" } */
  long value[N] = {0};
  for (int i = 0; i < N; i++) key[i] = i * depth, value[i] += i + depth;
  long sum = depth ? recurse(depth - 1, at + 1) : 0;
  for (int k = 0; k < 50; k++) sum += key[at[k]] ^ value[at[k]]++;
  return sum;
}

KERNEL long scopes(const int *at) {
  long sum = 0;
  short outer[N]; /* { dg-stress-transformed "regrouping" } */
  for (int i = 0; i < N; i++) outer[i] = i;
  for (int round = 0; round < 4; round++) {
    short inner[N];
    for (int i = 0; i < N; i++) inner[i] = outer[i] + round;
    for (int k = 0; k < 50; k++) sum += outer[at[k]]++ * inner[at[k]];
  }
  return sum;
}

KERNEL long saved(int i) {
  static int calls[N], last[N]; /* { dg-stress-transformed "regrouping" } */
  return last[i] += ++calls[i];
}

int main(void) {
  int *at = ints(100, N);
  printf("%ld %ld\n", recurse(5, at), scopes(at));
  for (int k = 0; k < 100; k++) printf("%ld\n", saved(at[k]));
}
