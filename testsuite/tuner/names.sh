#!/bin/bash
# Spaces, quotes and markup in names stay text, and the plugin is found where it is installed.
# shellcheck disable=SC2089,SC2090 # the quotes are part of the name
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

# shellcheck disable=SC2089
folder="my \"dir\" it's \$(touch injected) <&>"
mkdir -p "$folder/bin" "$folder/lib/looptile" "$folder/tmp" gcc-plugins
cp "$TUNE" "$folder/bin"
echo '{"nest": "a<b>&\"", "none": 90, "plans": {"v1:i": 50, "v1:j": 30}}' >"$folder/a b.c"
# shellcheck disable=SC2090
export folder

tune_there() {
  # shellcheck disable=SC2016
  TMPDIR=$PWD/$folder/tmp "$folder/bin/looptile-tune" --run '"$folder/my prog"' --cutoff 0 \
    --metric 'seconds (\S+)' --output "$folder/my flags" --log log.json --plot plot.svg \
    -- gcc "$@" "$folder/a b.c" -o "$folder/my prog" >out 2>err
}
if tune_there; then false; fi
has err 'cannot find looptile.so in .*--plugin'

for place in "$folder/lib/looptile" gcc-plugins "$folder/bin"; do
  touch "$place/looptile.so"
  tune_there
  has "$folder/my flags" "${place##*/}/looptile.so$"
  gcc "@$folder/my flags" "$folder/a b.c" -o rebuilt
  takes 31 ./rebuilt
done
logged "list(log['nests']) == ['a<b>&\"']"
python3 -c "import os, xml.etree.ElementTree as tree
assert os.environ['folder'] in ''.join(tree.parse('plot.svg').getroot().itertext())"
[ ! -e injected ]

# The user's own plugin flags move to the response file, and out of plain GCC's build.
tune_there -fplugin=./looptile.so -fplugin-arg-looptile-machine=zen4
has out '^plain gcc +91 '
has "$folder/my flags" 'machine=zen4$'
lacks "$folder/my flags" 'bin/looptile.so'
