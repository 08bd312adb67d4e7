/* Lists, ranges, strings, addresses and structures are carried into the new layout. */
#include "support.h"
#include <stdio.h>

enum { N = 40 };
static int outside[2] = {5, 6};
static double listed[N] = {1.5, -0.0, 3, [20] = 7, 8}; /* { dg-stress-transformed "listed.*letters" } */
static int ranged[N] = {[3 ... 30] = 9, [35] = -1};
static const char letters[N] = "regrouped \377 by affinity";
static int *addresses[N] = {[1] = &outside[0], [39] = &outside[1]};
static float zeros[N];

static struct item {
  char tag;
  long value;
  const char *name;
  short pair[2];
} items[N] = {{'a', 1, "one", {1, 2}}, [7 ... 9] = {.value = 4, .pair[1] = 5}}; /* { dg-stress-transformed "items.value" } */

static short grid[N][3] = {{1, 2, 3}, [5 ... 8] = {4, [2] = 6}}; /* { dg-stress-transformed {grid\[3\]} } */
static char words[N][3] = {"ab", "cde", [39] = "z"};

KERNEL void show(int i) {
  printf("%a %d %d %d %a\n", listed[i]++, ranged[i]++, letters[i],
         addresses[i] ? *addresses[i]++ : 0, zeros[i]++);
  addresses[i] = 0;
}
KERNEL void show_value(int i) { printf("%ld\n", items[i].value++); }
KERNEL void show_rest(int i) {
  printf("%d %s %d\n", items[i].tag, items[i].name ? items[i].name : "", items[i].pair[i % 2]);
}
KERNEL void show_row(int i) {
  for (int j = 0; j < 3; j++) printf("%d %d\n", grid[i][j]++, words[i][j]++);
}

int main(void) {
  for (int i = 0; i < 2 * N; i++) show(i % N), show_value(i % N), show_rest(i % N), show_row(i % N);
}
