#!/bin/bash
# Regrouping is tried both ways, even in a program without a nest to optimise.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

echo '{"regrouping": "applied", "on": 50, "off": 20}' >prog.c
echo '{"nest": "a", "none": 90, "plans": {"v1:i": 40, "v1:j": 10}}' >>prog.c
tune
takes 31
has prog.flags 'disable=regrouping$'
has out 'regrouping off'

echo '{"regrouping": "forceable", "on": 20, "off": 50}' >prog.c
tune --plot plot.svg
takes 21
has prog.flags 'regrouping=force$'

echo '{"regrouping": "applied", "on": 20, "off": 50}' >prog.c
tune
lacks prog.flags 'disable=|regrouping='
