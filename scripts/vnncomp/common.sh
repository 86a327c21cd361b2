# What the competition's three scripts share. They run in any working directory.
ROOT="$(CDPATH='' cd -- "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)"
CLI="$ROOT/dist/certiplex.js"
OWN_NODE="$ROOT/.node"
PATH="$OWN_NODE/node_modules/.bin:$PATH"

# require_arguments COUNT USAGE ARGUMENTS...
require_arguments() {
  if [ $(($# - 2)) -ne "$1" ] || [ "$3" != v1 ]; then
    echo "usage: $(basename "$0") $2" >&2
    exit 2
  fi
}
