#!/bin/sh
# Keeps an MPS file as a family, asks what a longer week in the paint shop is worth, and tidies up.
set -eu
url=${HOTCONE_URL:-http://localhost:8080}
call() { curl --silent --show-error --fail-with-body --write-out '\n' "$@"; }

call "$url/v1/families?id=workshop" -H 'content-type: application/x-mps' --data-binary "@$(dirname "$0")/workshop.mps"

# The file gives the paint shop 80 hours.
call "$url/v1/families/workshop/solve" -H 'content-type: application/json' \
  -d '{"perturbation": {"named": {"rhs": {"PAINT": 85}}}}'

call -X DELETE "$url/v1/families/workshop"
