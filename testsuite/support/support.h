/* What a test program needs beyond harness.h. Both are built without the plugin, so that sizes and
   data stay unknown to it. */
#ifndef SUPPORT_H
#define SUPPORT_H
#include "harness.h"
#ifdef __cplusplus
extern "C" {
#endif

/* `value`, which the optimiser cannot see through. */
long opaque(long value);

/* Zeroed memory whose last byte is followed, or whose first byte is preceded, by an unmapped page. */
void *before_fence(size_t size);
void *after_fence(size_t size);
/* From now on a write to the pages of this fenced memory is a fault. */
void make_read_only(void *fenced, size_t size);
void free_fenced(void *fenced, size_t size);

/* Seeded pseudo-random integers in [low, high]. */
void fill_ints(int *p, size_t n, int low, int high);

/* Like digest, but all NaNs count as one: their payloads are outside the contract. */
void digest_doubles(const double *p, size_t n);
void digest_floats(const float *p, size_t n);

/* print_status prints errno, and the floating-point exception flags raised since clear_status. The
   harness lets the optimised program lose a flag, but not gain one. */
void clear_status(void);
void print_status(void);

#ifdef __cplusplus
}
#endif
#endif
