#!/bin/bash
# No class is defined twice in one namespace. The linker would mix up the templates over the two,
# and say nothing.
cd "$TESTSUITE/.." || exit
twice=$(find analysis transform plugin -name '*.cc' -o -name '*.h' | sort | xargs awk '
  FNR == 1 { hidden = 0 }
  /^namespace \{/ { hidden = 1 }
  /^\} \/\/ namespace$/ { hidden = 0 }
  /^namespace looptile/ { space = $2 }
  /^(struct|class) [A-Za-z]+ .*\{/ && !hidden { print space "::" $2 }' | sort | uniq -d)
[ -z "$twice" ] || { echo "defined twice: $twice"; exit 1; }
