#!/bin/bash
# VNN-COMP: install_tool.sh v1
# Builds Certiplex in this clone. Where Node 20 or later is missing, it comes from npm and stays in the clone.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
require_arguments 1 "v1" "$@"

if ! command -v npm > /dev/null; then
  as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y nodejs npm
fi
if ! node -e 'process.exit(parseInt(process.versions.node) >= 20 ? 0 : 1)'; then
  npm install --prefix "$OWN_NODE" --no-save node@20 npm@10
  hash -r
fi
cd "$ROOT"
npm ci --include=dev --ignore-scripts
npm run build
node "$CLI" --version
