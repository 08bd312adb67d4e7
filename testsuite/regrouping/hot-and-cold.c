/* A structure is split; copies, comparisons and pointers into the array go on working. */
/* { dg-options "-g -fcompare-debug -Wall -Wextra" } */
#include "support.h"
#include <stdio.h>
#include <string.h>

enum { N = 30000 };
struct account {
  char kind;
  double balance;
  char owner[40];
  struct { int day, month; } opened;
  float history[5];
  double rate;
};
static struct account accounts[N]; /* { dg-transformed "accounts.balance" } */

KERNEL void open_all(void) {
  for (struct account *p = accounts; p != accounts + N; p++) {
    int i = p - accounts;
    p->kind = i, p->balance = i, p->rate = 1.0 / (i + 1);
    p->opened.day = i % 28, p->opened.month = i % 12;
    snprintf(p->owner, sizeof p->owner, "owner %d", i);
    for (int d = 0; d < 5; d++) p->history[d] = i + d;
  }
}

static inline void accrue(struct account *a) { a->balance += a->balance * a->rate; }

KERNEL void accrue_all(int years) {
  for (int year = 0; year < years; year++)
    for (int i = 0; i < N; i++) accrue(&accounts[i]);
}

KERNEL struct account changed(struct account a) {
  a.opened.day++;
  return a;
}
KERNEL void shuffle(int i, int j) {
  struct account kept = accounts[i];
  accounts[i] = accounts[j];
  accounts[j] = changed(kept);
  accounts[i + 1] = changed(accounts[j + 1]);
  accounts[i + 2] = (struct account){0};
  memset(accounts[j + 2].owner, 'x', 16);
}
KERNEL void show(int i) {
  const struct account *a = &accounts[i];
  char owner[40];
  memcpy(owner, a->owner, sizeof owner);
  printf("%d %a %s %d %d %a\n", a->kind, a->balance, owner, a->opened.day, a[-1].opened.month,
         a->history[i % 5]);
}

int main(void) {
  open_all();
  accrue_all(opaque(3));
  shuffle(1, 11);
  show(1), show(2), show(3), show(11), show(13), show(N - 1);
}
