#!/bin/bash
# Each thing that stops tuning gets one message and a non-zero exit.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

echo '{"nest": "a", "none": 90, "plans": {"v1:i": 50}}' >prog.c
compile=(-- gcc prog.c -o prog)
sound=("${scripted[@]}" --run ./prog)

refuses 1 'fails even without the plugin \(exit status 4\)' \
  "${scripted[@]}" --run 'echo no input >&2; exit 4' "${compile[@]}"
has err '^  no input'
refuses 1 'run command cannot start' "${scripted[@]}" --run ./other "${compile[@]}"
refuses 1 'build command cannot start' "${sound[@]}" -- no-such-compiler prog.c -o prog
refuses 1 'build fails even without the plugin' "${sound[@]}" -- gcc absent.c -o prog
refuses 1 'no plugin at absent.so' --plugin absent.so --run ./prog "${compile[@]}"
refuses 1 'metric matches no number' "${scripted[@]}" --run true "${compile[@]}"
refuses 1 'the metric is 0' "${scripted[@]}" --run 'echo seconds 0.00' "${compile[@]}"
refuses 1 'even without the plugin, --check fails' "${sound[@]}" --check false "${compile[@]}"

echo '{"refusal": "the loop calls printf", "remedy": "move the call out"}' >refused.c
refuses 1 'no loop nest can be optimised' "${sound[@]}" -- gcc refused.c -o prog
has err 'refused.c:1: the loop calls printf; move the call out'
touch empty.c
refuses 1 'saw no loops' "${sound[@]}" -- gcc empty.c -o prog

refuses 2 '--run is missing'
refuses 2 'give the compile command' --run ./prog
refuses 2 'put -- before the compiler' --run ./prog gcc -O3 prog.c
refuses 2 'quote a command' --run ./prog 2000 "${compile[@]}"
refuses 2 "unrecognised option '--bud'" "${sound[@]}" --bud 3 "${compile[@]}"
refuses 2 "'--budget' is invalid" "${sound[@]}" --budget soon "${compile[@]}"
refuses 2 'budget must be a positive' "${sound[@]}" --budget nan "${compile[@]}"
refuses 2 'jobs must be at least 1' "${sound[@]}" --jobs=-1 "${compile[@]}"
refuses 2 'needs \{flags\}' "${sound[@]}" --build make
refuses 2 'not both' "${sound[@]}" --build 'make {flags}' "${compile[@]}"
refuses 2 'not a regular expression' "${sound[@]}" --ignore '(' "${compile[@]}"
refuses 2 'needs parentheses' --plugin looptile.so --run ./prog --metric seconds "${compile[@]}"
refuses 2 'prog.c is named twice' --run ./prog --output ./prog.c "${compile[@]}"
refuses 2 'folder does not exist' --run ./prog --output absent/flags "${compile[@]}"
echo -fplugin=looptile.so >old.flags
refuses 2 'remove @old.flags' "${sound[@]}" "${compile[@]}" @old.flags
[ ! -e prog.flags ]
