/* Runs the emitted and the printed form of each subject in SUBJECTS, and compares their results,
   errno and floating-point flags. */
#include "support.h"
#include <errno.h>
#include <fenv.h>
#include <stdio.h>
#include <string.h>

enum { AREA = 2048, SLOT = 512, SLOTS = 200 };
volatile int original_runs;

struct result {
  char memory[1 + SLOTS * SLOT]; /* the slots start at an odd address */
  int error, flags;
};

static void run(int (*function)(char *, char *), char *in, struct result *result) {
  memset(result, 0, sizeof *result);
  errno = 0;
  feclearexcept(FE_ALL_EXCEPT);
  function(in, result->memory + 1);
  result->error = errno;
  result->flags = fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
}

/* An area of random bytes, one of floats and one of doubles. */
static char *fresh_input(void) {
  char *in = before_fence(3 * AREA);
  memcpy(in, bytes(AREA), AREA);
  double *reals = doubles(AREA / 4);
  for (int i = 0; i < AREA / 4; i++) ((float *)(in + AREA))[i] = reals[i] * 200 - 100;
  for (int i = 0; i < AREA / 8; i++) ((double *)(in + 2 * AREA))[i] = reals[i] * 200 - 100;
  return in;
}

static int compare(const char *subject, int (*emitted)(char *, char *),
                   int (*printed)(char *, char *), const char **labels) {
  static struct result got, wanted;
  int faults = 0;
  for (int round = 0; round < 20 && !faults; round++) {
    char *in = fresh_input();
    run(emitted, in, &got);
    run(printed, in, &wanted);
    for (int slot = 0; labels[slot]; slot++)
      if (memcmp(got.memory + 1 + slot * SLOT, wanted.memory + 1 + slot * SLOT, SLOT) != 0)
        faults += printf("%s: slot %d (%s) differs\n", subject, slot, labels[slot]);
    if (got.error != wanted.error || got.flags != wanted.flags || original_runs)
      faults += printf("%s: errno %d for %d, flags %#x for %#x, the original ran %d times\n",
                       subject, got.error, wanted.error, got.flags, wanted.flags, original_runs);
  }
  return faults;
}

int main(void) {
  int faults = 0;
#define SUBJECT(name)                                                                              \
  int emitted_##name(char *, char *), printed_##name(char *, char *);                              \
  extern const char *labels_##name[];                                                              \
  faults += compare(#name, emitted_##name, printed_##name, labels_##name);
  SUBJECTS
  return faults != 0;
}
