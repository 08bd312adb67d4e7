#!/bin/bash
# A gain within the spread does not displace the default, and one lucky run does not win.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

echo '{"nest": "a", "none": 500, "plans": {"v1:i": [90, 100, 110], "v1:j": [85, 95, 105]}}' >prog.c
tune
has out 'The default wins'
has prog.flags 'plan=a:v1:i$'

echo '{"nest": "a", "none": 500, "plans": {"v1:i": [99, 100, 101], "v1:j": [94, 95, 96]}}' >prog.c
tune
has prog.flags 'plan=a:v1:j$'

lucky='[10, 10, 120, 120, 120, 120, 120, 120, 120, 120]'
echo '{"nest": "a", "none": 500, "plans": {"v1:i": 100, "v1:j": '"$lucky"', "v1:k": 80}}' >prog.c
tune
has prog.flags 'plan=a:v1:k$'

# The finalists take turns.
echo '{"nest": "a", "none": 500, "plans": {"v1:i": 100, "v1:j": 50}}' >prog.c
tune --run './prog 2>&1 | tee -a runs' --repeats 3
[ "$(grep seconds runs | tail -n 4 | sort -u | wc -l)" = 3 ]
