#define PRODUCT                                                                                    \
  for (int i = 0; i < n; i++)                                                                      \
    for (int j = 0; j < n; j++)                                                                    \
      for (int k = 0; k < n; k++) c[i * n + j] += a[i * n + k] * b[k * n + j];
#define MATRICES int n, float *c, const float *a, const float *b
void step(void);

void first(MATRICES) { PRODUCT }
static void inlined(MATRICES) { step(); PRODUCT }
void caller(MATRICES) { inlined(n, c, a, b); }
__attribute__((no_looptile)) static void opted_out(MATRICES) { PRODUCT }
void other_caller(MATRICES) { opted_out(n, c, b, a); }
void twice(MATRICES) { PRODUCT step(); PRODUCT }
void stepping(MATRICES) {
  for (int t = 0; t < n; t++)
    for (int u = 0; u < n; u++) {
      step();
      PRODUCT
    }
}
