#!/bin/bash
# A log is resumed only if it is sound, and is of the same program and commands.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

echo '{"nest": "a", "none": 90, "plans": {"v1:i": 50, "v1:j": 30, "v1:k": 40}}' >prog.c
resumed=("${scripted[@]}" --cutoff 0 --resume --log log.json)
compile=(-- gcc -O3 prog.c -o prog)
refuses 1 'there is no log log.json' "${resumed[@]}" --run ./prog "${compile[@]}"

# The winner of the first session is built and checked again.
tune --variants 2 --log log.json
rm prog prog.flags
tune --resume --log log.json
takes 31
logged "len(log['trials']) == 5"

cp log.json sound.json
refuses 1 "another run \('./prog'\)" "${resumed[@]}" --run './prog 2' "${compile[@]}"
sed -i 's/v1:k/v1:l/' prog.c
refuses 1 'have changed since log.json' "${resumed[@]}" --run ./prog "${compile[@]}"
cmp log.json sound.json

head -c 300 sound.json >log.json
refuses 1 'log.json is not a usable tuning log: .*line' "${resumed[@]}" --run ./prog "${compile[@]}"
