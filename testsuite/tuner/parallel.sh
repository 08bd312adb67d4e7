#!/bin/bash
# Variants compile side by side, and no run overlaps a compiler or another run.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

echo '{"nest": "a", "none": 90, "plans": {"v1:i": 50, "v1:j": 30, "v1:k": 40}}' >prog.c
# Each of the three variants waits for the other two, so they can only be built together.
cat >launcher <<'END'
#!/bin/bash
echo compile >>events
flags=${*: -1}
if grep -q plan= "${flags#@}"; then
  echo >>waiting
  until [ "$(wc -l <waiting)" -ge 3 ]; do sleep 0.01; done
fi
"$@"
echo compiled >>events
END
chmod +x launcher
"$TUNE" "${scripted[@]}" --run 'echo run >>events; ./prog; echo ran >>events' --cutoff 0 -j 3 \
  -- ./launcher gcc prog.c -o prog >out 2>err
takes 31
tr '\n' ' ' <events >order
has order '^((compile )+(compiled )+|run ran )+$'
has order 'compile compile compile '
