/* Adjacent bit-fields move together, apart from the other fields. */
/* { dg-options "-g -fcompare-debug" } */
/* Other targets read two bit-fields at once as a word that spans other fields, which is refused. */
/* { dg-sets "avx2" } */
#include "support.h"
#include <stdio.h>

enum { N = 40000 };
static struct unit {
  char name[50];
  unsigned alive : 1, : 2, team : 3;
  int mood : 7;
  float health;
  unsigned byte : 8;
  long long wide : 41;
  _Bool seen : 1;
} units[N] = {{"first", 1, 5, -9, 2, 200, -77, 1}, [9 ... 20] = {.team = 2, .wide = 1LL << 39}}; /* { dg-transformed {units.alive\|} } */

KERNEL void recruit(void) {
  for (int i = 30; i < N; i++)
    units[i].alive = i % 3, units[i].team = i, units[i].mood = i, units[i].wide = -5L * i;
}
KERNEL void fight(int rounds) {
  while (rounds--)
    for (struct unit *u = units; u < units + N; u++)
      if (u->alive && u->team == 5) u->health += u->mood--;
}
KERNEL int is_ready(int i) { return units[i].alive && units[i].team == 5; }
KERNEL void show(int i) {
  units[i].byte++, units[i].seen ^= 1;
  struct unit u = units[i];
  printf("%s %d %d %d %a %d %ld %d\n", u.name, u.alive, u.team, u.mood, u.health, u.byte,
         (long)u.wide, u.seen);
}

int main(void) {
  recruit();
  fight(opaque(5));
  for (int i = 0; i < 100; i++) show(i), printf("%d\n", is_ready(i));
}
