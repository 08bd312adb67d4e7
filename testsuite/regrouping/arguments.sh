#!/bin/bash
# The arguments that steer regrouping, and what it writes for people, the tuner and debuggers.

# remarks SOURCE [KEY[=VALUE]...] [FLAG...]
remarks() {
    local source=$1 word flags=()
    shift
    for word; do
        if [[ $word == -* ]]; then flags+=("$word"); else flags+=("-fplugin-arg-looptile-$word"); fi
    done
    $GCC -O2 -I"$TESTSUITE/support" -fplugin="$PLUGIN" "${flags[@]}" -S "$source" -o out.s \
        -fopt-info-loop-optimized-missed 2>said
}
regrouped() { grep -q 'rewrites: regrouping' said && grep -q 'regrouped\.0' out.s; }
left_alone() { ! grep -q 'rewrites: regrouping' said && ! grep -q 'regrouped\.0' out.s; }

remarks "$HERE/scattered.c" explain report=report
regrouped
grep -q 'phase in visit .*scattered' said
grep -q 'affinity: weight height age tag' said
grep -q '"regrouping":{"arrays":\["weight","height","age","tag"\],"applied":true' report

remarks "$HERE/scattered.c" disable=regrouping
left_alone
for request in skip=fill only=visit; do
    remarks "$HERE/scattered.c" $request
    left_alone
    grep -q 'fill. uses it and is left out by request' said
done
remarks "$HERE/scattered.c" only=fill,visit
regrouped
sed 's/^KERNEL void fill/__attribute__((no_looptile)) &/' "$HERE/scattered.c" >opted-out.c
remarks opted-out.c
left_alone
for flag in -O0 -Og -Os -fsanitize=address -fnon-call-exceptions -fno-toplevel-reorder; do
    remarks "$HERE/scattered.c" $flag
    left_alone
done

remarks "$HERE/vector-loop.c" report=report
left_alone
grep -q '"arrays":\["x","v"\],"applied":false,"forceable":true' report
remarks "$HERE/vector-loop.c" regrouping=force
regrouped
if remarks "$HERE/vector-loop.c" regrouping=maybe; then exit 1; fi
grep -q 'write regrouping=auto or regrouping=force' said

# The arrays keep their names and types for the debugger, but have no address.
remarks "$HERE/scattered.c" -g -dA disable=regrouping
grep -A12 'DW_AT_name: "weight"' out.s | grep -q DW_AT_location
remarks "$HERE/scattered.c" -g -dA
grep -A12 'DW_AT_name: "weight"' out.s >entry
if grep -q DW_AT_location entry; then exit 1; fi
