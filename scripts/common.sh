# shellcheck shell=bash
# What the scripts share. Source it: it moves to the top of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Debian's Python packages serve Debian's interpreter, which need not be the first on PATH.
export PYTHON=${PYTHON:-/usr/bin/python3}
export PYTHONDONTWRITEBYTECODE=1

# nproc would answer with OMP_NUM_THREADS.
cores=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)

# After `sudo scripts/...`, the checkout's owner must still be able to build and to delete.
return_files_to_owner() {
  local folder
  for folder in build results; do
    [[ ! -d $folder ]] || chown -R --reference=. "$folder" || true
  done
}
if ((EUID == 0)) && [[ ! -O . ]]; then trap return_files_to_owner EXIT; fi

# configure PRESET [CMAKE_OPTION]...
configure() {
  cmake --preset "$@" --log-level=WARNING >/dev/null
}

# build PRESET [BUILD_OPTION]...
build() {
  echo "Building in build/$1" >&2
  cmake --build --preset "$@" --parallel "$cores" | { grep --line-buffered -v 'Built target' || true; } >&2
}
