#!/bin/bash
# On a terminal, progress is one line that is redrawn.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

echo '{"nest": "a", "none": 90, "plans": {"v1:i": 50, "v1:j": 30}}' >prog.c
TERM=xterm python3 -c 'import pty, sys; pty.spawn(sys.argv[1:])' \
  "$TUNE" "${scripted[@]}" --run ./prog --cutoff 0 -- gcc prog.c -o prog >screen
head -n 1 screen >first-line
has first-line $'\r.\\[K.*best 51, the default.*\r.\\[K.*best 31, 1.65x the default'
has screen '^winner +31 '
