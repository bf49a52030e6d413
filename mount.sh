#!/bin/bash
# Installs what is missing, builds Varve, creates the volume if its folder is missing or empty, and mounts it.
set -euo pipefail

root=$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")
# shellcheck source=bin/lib/common.sh
source "$root/bin/lib/common.sh"
# shellcheck source=bin/lib/packages.sh
source "$root/bin/lib/packages.sh"

usage="usage: mount.sh VOLUME DIR [options of 'varve init', for a new volume]"
for argument; do
  [[ $argument == -h || $argument == --help ]] || continue
  cat <<END
$usage
Installs what is missing, builds Varve, makes a volume if the folder VOLUME is
missing or empty, and mounts it on DIR, which is made if need be.

Example: ./mount.sh /srv/archive.varve /mnt/archive --retain 7y

'bin/varve umount DIR' unmounts. For mount options, use 'bin/varve mount'.
END
  exit
done
[[ $# -ge 2 && $1 == [!-]* && $2 == [!-]* ]] || die 2 "$usage"
volume=$1
dir=$2
shift 2

# Checked before anything is created, so that a mistake leaves nothing behind.
if [[ $(realpath -m -- "$volume")/ == "$(realpath -m -- "$dir")"/* ]]; then
  die 1 "the volume $volume cannot be inside its own mount point $dir"
elif [[ $(realpath -m -- "$dir")/ == "$(realpath -m -- "$volume")"/* ]]; then
  die 1 "the mount point $dir cannot be inside its own volume $volume"
fi
[[ ! -e $dir || -d $dir ]] || die 1 "$dir is not a folder"

require_packages "${base_packages[@]}"
require_fuse

new=false
if [[ ! -e $volume ]] || [[ -d $volume && -z $(ls -A -- "$volume" 2>&1) ]]; then
  new=true
elif (($# > 0)); then
  # Mounting regardless would let someone believe that, say, --retain protects their files.
  die 2 "$volume exists, and options apply only to a new volume; to mount it as it is, leave out: $*"
fi

missing=()
folder=$(realpath -m -- "$dir")
while [[ ! -e $folder ]]; do
  missing+=("$folder")
  folder=$(dirname -- "$folder")
done
# A dead mount cannot be examined, though its name is there; "varve mount" clears it.
if ! problem=$(mkdir -p -- "$dir" 2>&1) && [[ $(stat -- "$dir" 2>&1) != *'not connected'* ]]; then
  die 1 "${problem#mkdir: }"
fi
if $new; then
  [[ -z $(ls -A -- "$dir" 2>/dev/null) ]] || die 1 "the mount point $dir is not empty"
  "$root/bin/varve" init "$volume" "$@" || {
    code=$?
    rmdir -- "${missing[@]}" 2>/dev/null || true
    exit "$code"
  }
fi
exec "$root/bin/varve" mount "$volume" "$dir"
