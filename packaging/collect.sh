#!/bin/sh
# collect.sh FOLDER 'NAME...' COMMAND...
#
# Runs a cargo command that prints JSON messages, and copies the files with these names to the folder.
# Only cargo knows where they are, as its configuration may choose a target. A copy that is already
# right keeps its time.
set -eu
folder=$1 names=$2
shift 2

messages=$("$@")
mkdir -p "$folder"
for name in $names; do
  made=$(printf '%s\n' "$messages" | grep '"reason":"compiler-artifact"' |
    sed -n "s|.*\"filenames\":.*\"\([^\"]*/$name\)\".*|\1|p" | tail -n 1)
  [ -f "$made" ] || { echo "cargo did not make $name" >&2; exit 1; }
  cmp -s "$made" "$folder/$name" || cp "$made" "$folder/$name"
done
