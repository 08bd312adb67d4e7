// The rewrites behind normalise(), one file each. Each tells whether it changed the Nest. One that
// throws a Refusal may leave it half changed.
#pragma once

#include "analysis/nest/nest.h"

namespace looptile {

// Removes `x = x`, statements that never run, and those whose result nothing can see.
bool prune(Nest &nest);

//   for t: { leaves[t] = error <= limit;  sweep;  error = ..; }
//     =>   for t: { sweep;  error = ..;  leaves[t+1] = error <= limit; }
// So that the start of a step no longer waits for the end of the last. The entry steps have made
// the first test.
bool move_exit_test(Nest &nest);

//   for i: { if (seen ? x > m : x >= m) m = x;  seen |= x >= m; }   =>   for i: if (x > m) m = x;
// Fortran's MAXVAL starts at -inf, and has a flag for whether any element was a number. Where x is
// a magnitude, the maximum itself tells that.
bool simplify_maxval(Nest &nest);

// Replaces the elements of constant tables that constant subscripts name.
bool fold_tables(Nest &nest);

//   t[i] = a[i][k];
//   for j: c[i][j] += t[i] * b[k][j];    =>    for j: c[i][j] += a[i][k] * b[k][j];
// Where every read of a Private value can take it, nothing it reads changes on the way, and the
// work hardly grows.
bool substitute_forward(Nest &nest);

//   old = d[j];  if (x < old) d[j] = x;  if (x < old) via[j] = k;    =>    via[j] first, then d[j]
// So that `old` can be substituted. Where neither statement touches the cell that the other writes.
bool delay_overwrites(Nest &nest);

//   c[i] += x;  c[i] += y;    =>    c[i] = (c[i] + x) + y;
// Where both run on the same domain, in one loop body, and nothing between them interferes.
bool merge_updates(Nest &nest);

//   sum[i] = 0;                      y[i] = 0;
//   for j: sum[i] += a[i][j];   =>   for j: y[i] += a[i][j];
//   y[i] = sum[i] / n;               y[i] = y[i] / n;
// Where the cell is sure to be overwritten, and nothing needs its old value meanwhile.
bool map_accumulators(Nest &nest);

//   for i: { for j: row[j] = ..;  use row; }
//     =>   for i: { for j: own[i][j] = ..;  use own[i];  if (i is the last) row = own[i]; }
// Where each iteration writes the cells before it reads them. The working arrays of a time loop
// stay as they are: their steps depend on each other anyway. An array that nothing sees before or
// after the nest becomes Private as a whole.
bool privatise(Nest &nest);

//   for ii: for j: for i in 32*ii .. min(32*ii+31, n-1): S    =>    for j: for i in 0 .. n-1: S
// Drops a loop whose counter the others determine, such as one of a single iteration, where the new
// order keeps all dependences.
bool unblock(Nest &nest);

//   for i in 0 .. q: { y[2*i] = x[2*i];  y[2*i+1] = x[2*i+1]; }
//     =>   for i in 0 .. 2*q+1: y[i] = x[i];
// Where the body is all shifted copies, jammed or not, and the new order keeps all dependences.
bool reroll(Nest &nest);

//   a[j-1] + a[j+1] + a[j]{if c}    =>    a[j-1] + a[j+1] + select(c, a[j], 0)
// A read that lies between two sure ones of its row cannot fault. Nor can one of a cell that
// another statement is sure to touch, which takes longer to find out.
bool unmask_reads(Nest &nest, bool looks_at_others);

//   select(c, s + 1, s)    =>    s + i32(c)          select(c, 1, i32(d))    =>    i32(c | d)
// A count is then a sum, and scalar code has no branch on its data.
void compute_flags(Nest &nest);

//   2*a[i][j-1] + 4*a[i][j] + 2*a[i][j+1] + ..    =>    2*((a[i][j-1] + a[i][j+1]) + ..) + 4*..
// Integer sums only. Terms of one row are added first, so that neighbouring rows share those sums.
bool factor_sums(Nest &nest);

//   u8((i32(a) + i32(b) + 1) / 2)    =>    u8((u16(a) + u16(b) + 1) / 2)
// Where the operands are narrow already, and the value fits or only its low bits are used. A
// count of bytes that is only compared with a small number caps its terms, and so fits a byte.
bool narrow_integers(Nest &nest);

} // namespace looptile
