#!/bin/bash
# With GCC and the plugin themselves: every variant is right, the response file rebuilds the winner,
# and it does no harm once the source has changed.
original_path=$PATH
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"
PATH=$original_path

mkdir 'my sources'
cp "$HERE"/inputs/*.c 'my sources'
compile=("$GCC" -O2 -ffp-contract=off -Wall -Werror 'my sources/product.c' 'my sources/main.c')

# The made-up time of a program is fixed when it first runs, and is less for each new one.
cat >run <<'END'
$RUN ./prog
sum=$(cksum <prog)
grep -qsx "$sum" seen || echo "$sum" >>seen
echo "seconds $((100 - 10 * $(grep -nx "$sum" seen | cut -d: -f1)))"
END
"$TUNE" --run 'sh -e run' --metric 'seconds (\S+)' --cutoff 0 --timeout 100 --budget 280 \
  --variants 4 --repeats 2 --output prog.flags --log log.json \
  -- "${compile[@]}" -o prog >out 2>err || { cat err; false; }
logged "len(log['trials']) == 6 and all(trial['verdict'] == 'passed' for trial in log['trials'])"
logged "log['winner'] > 1"
has prog.flags 'plan=.*product.c/product/.*:v1:'
is_clean

"${compile[@]}" @prog.flags -o rebuilt 2>messages
[ ! -s messages ]
cmp prog rebuilt

sed -i 's/+=/-=/' 'my sources/product.c'
"${compile[@]}" -o plain
"${compile[@]}" @prog.flags -fopt-info-loop-optimized -o edited 2>messages
has messages 'warning: .*has changed or is gone'
has messages 'product.c.*optimized: looptile'
diff <($RUN ./plain) <($RUN ./edited)

refuses 1 'no loop nest can be optimised' --run true -- "$GCC" -O2 -c 'my sources/main.c' -o main.o
has err 'main.c:[0-9]+: .*calls rand'
