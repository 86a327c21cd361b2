#!/bin/bash
# VNN-COMP: run_instance.sh v1 CATEGORY ONNX VNNLIB RESULT_FILE SECONDS
# The competition ignores the result file unless the status is 0, so a failure is the verdict `error`.
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
require_arguments 6 "v1 CATEGORY ONNX VNNLIB RESULT_FILE SECONDS" "$@"

# This stands if the script is killed at the limit.
echo timeout > "$5" || exit 2
answer="$(exec node "$CLI" instance --as-real --parent $$ --networks "$3" --timeout "$6" -- "$4")" || answer=error
printf '%s\n' "$answer" > "$5"
