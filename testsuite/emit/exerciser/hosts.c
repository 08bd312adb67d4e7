/* A loop for the exerciser to replace, for each subject in SUBJECTS. */
extern volatile int original_runs;

#define SUBJECT(name)                                                                              \
  int emitted_##name(char *in, char *out) {                                                        \
    while (original_runs < 1000) original_runs += in != out;                                       \
    return 1;                                                                                      \
  }
SUBJECTS
