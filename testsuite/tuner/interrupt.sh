#!/bin/bash
# Ctrl-C or a kill keeps the best so far, leaves nothing behind, and can be resumed.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

for signal in INT TERM KILL; do
  rm -f sleepers prog.flags
  echo '{"nest": "a", "none": 90, "plans": {"v1:i": 50, "v1:j": 30, "v1:k": "hang", "v1:l": 10}}' >prog.c
  arguments=("${scripted[@]}" --run ./prog --cutoff 0 --timeout 1000 --budget 250 -j 1)
  "$TUNE" "${arguments[@]}" -- gcc prog.c -o prog >out 2>err &
  tuner=$!
  eventually test -s sleepers
  kill -"$signal" "$tuner"
  status=0
  wait "$tuner" 2>/dev/null || status=$?
  [ "$status" = $((128 + $(kill -l "$signal"))) ]
  has prog.flags 'plan=a:v1:j$'
  if [ "$signal" = KILL ]; then
    eventually is_clean
  else
    is_clean
    has out 'Add --resume'
    takes 31
  fi

  sed -i 's/"hang"/70/' prog.c
  "$TUNE" "${arguments[@]}" --resume -- gcc prog.c -o prog >out 2>err
  has err 'Resuming after 2 variants'
  lacks err 'v1:j'
  takes 11
  [ ! -e prog.flags.resume ]
done
