/* Arrays that something other than this file's code may reach. */
/* { dg-stress-no-remark "rewrites: regrouping" } */
/* { dg-stress 1 } */
#include "support.h"
#include <stdio.h>

enum { N = 64 };
static int partner[N];
int global[N]; /* { dg-stress-refused "other files can use it.*-flto" } */
static int used[N] __attribute__((used)); /* { dg-stress-refused "attribute `used`" } */
static int placed[N] __attribute__((section(".data.mine"))); /* { dg-stress-refused "section" } */
static _Thread_local int per_thread[N]; /* { dg-stress-refused "thread-local" } */
static volatile int shaky[N]; /* { dg-stress-refused "volatile" } */
static int labelled[N] __asm__("by_label"); /* { dg-stress-refused "assembler name" } */
static int in_text[N]; /* { dg-stress-refused "top-level asm" } */
static int original[N];
extern int second_name[N] __attribute__((alias("original"))); /* { dg-stress-refused "alias of it" } */
__asm__(".set from_assembler, in_text");

KERNEL int together(int i) {
  return partner[i]++ + global[i]++ + used[i]++ + placed[i]++ + per_thread[i]++ + shaky[i]++ +
         labelled[i]++ + in_text[i]++ + original[i]++;
}
KERNEL void by_alias(int i) { second_name[i] += i; }

int main(void) {
  for (int i = 0; i < 3 * N; i++) by_alias(i % N), printf("%d\n", together(i % N));
}
