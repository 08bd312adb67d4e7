#!/bin/bash
# Outputs that differ for innocent reasons are explained, and each remedy works.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

echo '{"nest": "a", "none": 90, "plans": {"v1:i": "fused", "v1:j": 30}}' >prog.c
tune
has out 'differ only because of fused multiply-add.*--tolerance 1e-06'
takes 31
tune --tolerance 1e-6
takes 1
tune --tolerance 1e-7
takes 31
tune --absolute-tolerance 1e-5
takes 1
tune --ignore '^result'
takes 1
tune --check 'grep -q "^result 1"'
takes 1
tune --check 'cmp {output} {expected}'
has out 'differs: --check fails'
takes 31

plans=$(printf '"v1:%s": "fused", ' {1..30})
echo '{"nest": "a", "none": 90, "plans": {'"${plans%, }"'}}' >prog.c
tune -j 1 --repeats 1
has out 'among 7 variants'
has out 'search ended early'

# The metric's line is left out of the comparison.
echo '{"nest": "a", "none": 90, "plans": {"v1:i": 50, "v1:j": 30}}' >prog.c
tune --run './prog 2>&1'
takes 31
tune --run './prog 2>&1 | tee /dev/stderr | sed s/seconds/elapsed/'
has out 'looks like a printed timing'
tune --run './prog >/dev/null'
has out 'only its exit status is checked'

refuses 1 'changes from run to run even without the plugin' \
  "${scripted[@]}" --run './prog; echo >>runs; wc -l <runs' -- gcc prog.c -o prog
has err 'printed timing'
