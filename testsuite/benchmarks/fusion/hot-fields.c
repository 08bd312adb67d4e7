/* A structure array of which the time loop uses three fields in fourteen:
   split, a step streams 12 bytes of each record instead of 128. */
#include "harness.h"

enum { COUNT = 1000000 };

static struct customer {
  long id;
  char name[40];
  float balance;
  int street, town, country;
  float rate;
  double opened, closed, limit;
  int branch, adviser;
  float fee;
  long phone;
} customers[COUNT];

KERNEL void enrol(const float *seed) {
  for (int i = 0; i < COUNT; i++) {
    struct customer *c = &customers[i];
    c->id = i, c->phone = 7L * i, c->name[i % 40] = 'a' + i % 26;
    c->street = i % 900, c->town = i % 70, c->country = i % 9;
    c->opened = i, c->closed = 2.0 * i, c->limit = 1000 * seed[i];
    c->branch = i % 31, c->adviser = i % 501;
    c->balance = 100 * seed[i], c->rate = 0.01f * seed[i], c->fee = 0.125f;
  }
}

KERNEL void accrue(int months) {
  for (int month = 0; month < months; month++)
    for (int i = 0; i < COUNT; i++)
      customers[i].balance += customers[i].balance * customers[i].rate - customers[i].fee;
}

KERNEL void summarise(double *out) {
  for (int i = 0; i < COUNT; i++) {
    const struct customer *c = &customers[i];
    out[i] = c->balance + c->id + c->phone + c->name[i % 40] + c->street + c->town + c->country +
             c->opened + c->closed + c->limit + c->branch + c->adviser;
  }
}

int main(int argc, char **argv) {
  int months = size_arg(argc, argv, 1, 60);
  double *out = doubles(COUNT);
  enrol(floats(COUNT));
  start_clock();
  accrue(months);
  stop_clock();
  summarise(out);
  digest(out, COUNT * sizeof *out);
}
