#!/bin/bash
# Leaving a nest alone is a candidate, and may bring out its parts.
# shellcheck disable=SC2119 # tune needs no options here
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

echo '{"nest": "a", "none": 9, "plans": {"v1:i": 50, "v1:j": 60}}' >prog.c
tune
has prog.flags 'plan=a:none$'

echo '{"nest": "a", "none": 50, "default": "none", "plans": {"v1:i": 60, "v1:j": 9}}' >prog.c
tune
has prog.flags 'plan=a:v1:j$'

cat >prog.c <<'END'
{"nest": "run", "none": 0, "plans": {"v1:fused": 50, "v1:fused,i": 55}}
{"nest": "first", "inside": "run", "none": 90, "plans": {"v1:i": 40, "v1:j": 10}}
{"nest": "second", "inside": "run", "none": 90, "plans": {"v1:i": 20, "v1:j": 30}}
END
tune
takes 31
has prog.flags 'plan=run:none$'
has prog.flags 'plan=first:v1:j$'
has prog.flags 'plan=second:v1:i$'

# When the parts lose, the response file has no plan for a nest that is not there.
sed -i 's/"v1:fused,i": 55/"v1:fused,i": 5/' prog.c
tune
takes 6
lacks prog.flags 'first|second'
