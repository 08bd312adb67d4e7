#!/bin/bash
# A variant that differs, crashes, hangs or does not build is reported and never wins.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

plans='"v1:a": 50, "v1:b": "wrong", "v1:c": "crash", "v1:d": "fail", "v1:e": "hang"'
plans+=', "v1:f": "unbuildable", "v1:g": [0, 0, 0, "wrong"], "v1:h": 30, "v1:i": "set aside"'
echo '{"nest": "a", "none": 90, "plans": {'"$plans"'}}' >prog.c
tune --timeout 3
takes 31
has out "v1:b\): differs: line 1 is 'result 2.000000', not 'result 1.000000'"
has out 'v1:c\): crashed: signal 11'
has out 'v1:d\): crashed: exit status 3'
has out 'v1:e\): hung'
has out 'v1:f\): build failed: .*internal compiler error'
has out 'v1:g\): differs'
has out 'v1:i\): build failed: the plugin did not apply the plan'
has out 'differ even without fused multiply-add'
is_clean

# A faulty default on one nest does not stop the others from being tuned.
cat >prog.c <<'END'
{"nest": "a", "none": 90, "plans": {"v1:i": "wrong", "v1:j": 30}}
{"nest": "b", "none": 90, "plans": {"v1:i": 20, "v1:j": 10}}
END
tune
has out '^default +differs'
takes 41
