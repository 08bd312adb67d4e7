#!/bin/bash
# --build serves a project of many files, though make does not notice changed flags.
# shellcheck source=testsuite/tuner/stand-in/setup.sh
. "$HERE/stand-in/setup.sh"

echo '{"nest": "a", "none": 90, "plans": {"v1:i": 50, "v1:j": 30}}' >a.c
echo '{"nest": "b", "none": 90, "plans": {"v1:i": 20, "v1:j": 10}}' >b.c
# shellcheck disable=SC2016
printf 'prog: a.c b.c\n\techo >>builds; gcc $(CFLAGS) $^ -o $@\n' >Makefile
project=("${scripted[@]}" --run ./prog --cutoff 0 --repeats 3 --budget 250)
build='make CFLAGS="-O3 {flags}"'

make -s
"$TUNE" "${project[@]}" --build "$build" >out 2>err
takes 41
has prog.flags 'plan=a:v1:j$'
has prog.flags 'plan=b:v1:j$'
without_copies=$(wc -l <builds)

rm builds
"$TUNE" "${project[@]}" --build "$build" --program prog --clean 'rm prog' >out 2>err
takes 41
[ "$(wc -l <builds)" -lt "$without_copies" ]
is_clean

refuses 1 'the build recompiles; --clean' "${project[@]}" --build 'test -e prog || gcc {flags} a.c'
refuses 1 'did not make other' "${project[@]}" --build "$build" --program other

# A compile command without -o builds in place too.
"$TUNE" "${scripted[@]}" --run ./a.out --cutoff 0 --repeats 1 -- gcc a.c >out 2>err
takes 31 ./a.out
