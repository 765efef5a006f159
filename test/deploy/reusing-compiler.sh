#!/usr/bin/env bash
# Stands in for g++ when a copy of the checkout is built. Where a source and every header that it includes
# match those in $CHECKOUT, the object is taken from there. Anything else, linking included, goes to g++.
set -euo pipefail

arguments=("$@")
object=${!#}
if [[ $object == build/objects/*.o && -f $CHECKOUT/$object ]]; then
  # The command ends in: -MMD -MF LISTING -c SOURCE -o OBJECT. A header that was not shipped fails here.
  g++ "${arguments[@]:0:$#-7}" -MM -MF "$object.d" "${arguments[-3]}"
  mapfile -t inputs < <(grep -o 'native/[^ ]*' "$object.d")
  if cmp -s <(cat "${inputs[@]}") <(cd "$CHECKOUT" && cat "${inputs[@]}"); then
    exec cp "$CHECKOUT/$object" "$object"
  fi
fi
exec g++ "$@"
