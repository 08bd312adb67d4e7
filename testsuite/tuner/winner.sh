#!/bin/bash
# The fastest plan wins, and the response file rebuilds it.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

cat >prog.c <<'END'
{"nest": "a", "none": 99, "plans": {"v1:i,j": 49, "v1:j,i": 59, "v1:{i*8|j};<k>&!?": 24}}
{"nest": "b", "none": 0, "plans": {"v1:k": 0}}
END
tune --log log.json --plot plot.svg -j 3
has out '^plain gcc +100 .* 1\.00x$'
has out '^default +50 .* 2\.00x$'
has out '^winner +25 +0\.0% +7 +4\.00x$'
has err 'best 25, 2\.00x the default'
lacks err $'\r'
takes 25

# Explicit plans for every nest, and nothing of the search.
has prog.flags 'plan=a:v1:\{i\*8'
has prog.flags 'plan=b:'
lacks prog.flags 'variant=|report='
gcc @prog.flags prog.c -o rebuilt
takes 25 ./rebuilt

logged "log['version'] == 1 and log['trials'][log['winner']]['ranks']['a'] == 2"
logged "any(trial['changes'] == {'a': 'none'} for trial in log['trials'])"
has plot.svg '<title>variant .*rank 2'
is_clean

tune --variants 2 --log log.json
logged "len(log['trials']) == 4"

tune --higher-is-better
takes 100
[ ! -e prog.flags.resume ]
