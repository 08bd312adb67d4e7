/* A vector that runs downwards is addressed as a pointer before the array, plus a constant. GCC must
   not take that constant for the least offset that the store can reach. */
/* { dg-stress 6 } */
#include <stdio.h>

int main(int argc, char **argv) {
  int cells[192] = {0};
  for (int *at = cells + 192; at != cells;) *--at = argc + 5; /* { dg-stress-transformed } */
  printf("%d %d %d\n", cells[0], cells[1], cells[100]);
}
