#!/bin/bash
# Plans of the first release find their nests, also in loops that now make other nests.

cp "$HERE/sources/reread.c" .
$GCC -ffp-contract=off reread.c -o reference
$GCC -O2 -ffp-contract=off -fplugin="$PLUGIN" @"$HERE/reread.flags" \
  -fopt-info-loop-optimized=remarks reread.c -o planned 2>&1 | diff /dev/null -
while IFS=: read -r nest plan; do
  grep -qF "(nest ${nest#*=}, plan $plan)" remarks
done <"$HERE/reread.flags"
diff <($RUN ./reference) <($RUN ./planned)
