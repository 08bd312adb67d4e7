#!/bin/bash
# The budget ends a search that would otherwise not end, and the result is still written.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

echo '{"nest": "a", "none": "hang", "plans": {"v1:i": 50}}' >prog.c
refuses 1 'budget of 1 s ran out' "${scripted[@]}" --run ./prog --budget 1 -- gcc prog.c -o prog

# Without the budget this would outlast the harness's own limit.
echo '{"nest": "a", "none": 90, "plans": {"v1:i": 50, "v1:j": "hang"}}' >prog.c
tune --budget 8 --timeout 1000
takes 51
has prog.flags 'plan=a:v1:i$'
is_clean
