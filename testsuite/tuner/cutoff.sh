#!/bin/bash
# A run that is clearly losing is stopped long before it would count as hung.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

echo '{"nest": "a", "none": 90, "plans": {"v1:i": 50, "v1:j": "hang"}}' >prog.c
tune --cutoff 2 --timeout 1000 --log log.json
logged "[t['verdict'] for t in log['trials'] if t['changes'] == {'a': 'v1:j'}] == ['cut off']"
has out 'Cut off as too slow, or hung'
is_clean
