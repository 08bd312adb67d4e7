#!/bin/bash
# --help has an example, and the man page has every option that it lists.

"$TUNE" --help >help
grep -q 'gcc -O3 -march=native @prog.flags' help
sed 's/\\-/-/g' "$TESTSUITE/../driver/looptile-tune.1" | grep -A1 '^\.TP' |
  grep -oE -- ' --[a-z-]+' | sort >documented
grep -E '^  -' help | cut -c1-26 | grep -oE -- ' --[a-z-]+' | sort >listed
[ -s listed ]
diff documented listed
