#!/usr/bin/env bash
# Tests the plugin. `ghc` must find the packages tyeq-plugin and ghc-typelits-extra, as under `cabal exec`.
# With the argument `table` it prints what GHC alone, natnormalise and tyeq each make of facts.txt.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

compile() { ghc -v0 -package ghc-typelits-extra -dynamic -dcore-lint -outputdir out "$@"; }
with_tyeq() { compile -fplugin=Tyeq.Plugin "$@"; }
fail() { echo "$1" >&2; exit 1; }

# Writes Facts.hs, in which line 100 + n needs the nth fact.
write_facts() {
  {
    echo '{-# LANGUAGE AllowAmbiguousTypes, ConstraintKinds, DataKinds, GADTs, NoStarIsType, TypeFamilies, TypeOperators #-}'
    echo 'module Facts where'
    echo 'import GHC.TypeLits'
    echo 'data Holds c = c => Holds'
    echo 'type family F (a :: Nat) :: Nat'
    echo '{-# LINE 101 "Facts.hs" #-}'
    awk -F ' [|] ' '{
      n = split($2, part, " => ")
      printf "fact%d :: (%s) => Holds (%s); fact%d = Holds\n", NR, n == 2 ? part[1] : "", part[n], NR
    }' "$here/facts.txt"
  } >Facts.hs
}

# Prints yes or no for each fact, as the compiler in the arguments accepts it or not.
verdicts() {
  "$@" -fforce-recomp -fdefer-type-errors Facts.hs 2>log || { cat log >&2; return 1; }
  for ((line = 101; line <= 100 + $(wc -l <"$here/facts.txt"); line++)); do
    if grep -q "^Facts.hs:$line:.*deferred-type-errors" log; then echo no; else echo yes; fi
  done
}

write_facts
if [ "${1:-}" = table ]; then
  paste -d '|' <(sed -E 's/^(\w+) *[|] (.*)/| `\2` | \1 /' "$here/facts.txt") \
    <(mkdir a && cp Facts.hs a && cd a && verdicts compile) \
    <(mkdir b && cp Facts.hs b && cd b && verdicts compile -package ghc-typelits-natnormalise -fplugin=GHC.TypeLits.Normalise) \
    <(verdicts with_tyeq) | sed -E 's/[|](yes|no)/| \1 /g; s/$/|/'
  exit
fi

diff <(verdicts with_tyeq) <(sed 's/^true.*/yes/; s/^false.*/no/' "$here/facts.txt") || fail 'a fact has the wrong verdict'

# Each of these is a program that checks its own results, and that GHC alone refuses.
for program in "$here"/accept/*.hs; do
  ! compile -fno-code -fforce-recomp "$program" 2>/dev/null || fail "$program does not need the plugin"
  with_tyeq -O -Wall -Werror -fforce-recomp "$program" -o program && ./program || fail "$program failed"
done

# Each of these must get an error on exactly the lines that say so, and no complaint of a loop.
for module in "$here"/reject/*.hs; do
  ! with_tyeq -fforce-recomp "$module" 2>log || fail "$module was accepted"
  diff <(sed -nE 's/^.*\.hs:([0-9]+):[0-9]+: error.*/\1/p' log | uniq) <(grep -n -- '-- error' "$module" | cut -d: -f1) &&
    ! grep -q 'too many iterations\|panic' log || fail "$(cat log)"
done

with_tyeq -fforce-recomp -fplugin-opt=Tyeq.Plugin:dump=queries -fplugin-opt=Tyeq.Plugin:unfold=5 "$here/accept/Families.hs" -o program
grep -q 'OPTIONS_TYEQ.*--unfold 5' queries/Main-0001.tyeq || fail 'no query was written'
grep -qr 'Size Inner' queries && ! grep -qr 'Size Unmet' queries || fail 'an instance was translated though it cannot apply'
! with_tyeq -fplugin-opt=Tyeq.Plugin:fast "$here/accept/Vectors.hs" 2>log && grep -q 'max-steps=N' log || fail 'a bad option was taken'

# With no budget only an interrupt ends this. The dump shows when the query has begun.
set -m
with_tyeq -fforce-recomp -fplugin-opt=Tyeq.Plugin:max-steps=0 -fplugin-opt=Tyeq.Plugin:dump=spin "$here/reject/Runaway.hs" 2>/dev/null &
set +m
timeout 60 bash -c 'until [ -s spin/Runaway-0001.tyeq ]; do sleep 0.1; done; sleep 0.3'
kill -INT -- "-$!"
timeout 60 bash -c "while pgrep -g $! >/dev/null; do sleep 0.1; done" || { kill -KILL -- "-$!"; fail 'an interrupt did not stop GHC'; }
