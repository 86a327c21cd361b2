#!/bin/bash
# VNN-COMP: prepare_instance.sh v1 CATEGORY ONNX VNNLIB
# Nothing is prepared. A failure here skips the whole benchmark, so only a broken installation fails.
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
require_arguments 4 "v1 CATEGORY ONNX VNNLIB" "$@"

node "$CLI" --version > /dev/null
