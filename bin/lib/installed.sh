# shellcheck shell=bash
# How the launcher runs an installed tree, which it never writes to. Source common.sh first.
#
# A class-data archive fits one JVM and one tree, so it is made where Varve runs. Root keeps its archives where every
# user can use them; other users make their own if root has none that fits.

: "${root:?}"

system_cache=/var/cache/varve
own_cache=$system_cache
if ((EUID != 0)); then
  own_cache=${XDG_CACHE_HOME:-}
  [[ $own_cache == /* ]] || own_cache=${HOME:-/nonexistent}/.cache
  own_cache+=/varve
fi

# Like find_java, but takes a Java from /usr/lib/jvm if PATH has none, or one from there that is too old: a package
# can depend on a Java, but cannot make it the default.
find_installed_java() {
  local home text fit=
  if [[ -z ${JAVA_HOME:-} ]]; then
    hash java 2>/dev/null || true
    for home in /usr/lib/jvm/*; do
      [[ -x $home/bin/java && -r $home/release ]] || continue
      read -r -N 65536 text <"$home/release" || true
      if [[ $text =~ JAVA_VERSION=\"([0-9]+) ]] && ((BASH_REMATCH[1] >= 17)); then
        fit=$home
      elif [[ $home/bin/java -ef ${BASH_CMDS[java]:-} ]]; then
        hash -r
      fi
    done
    [[ -n ${BASH_CMDS[java]:-} ]] || local JAVA_HOME=$fit
  fi
  find_java
}

# entry_name ROOT JAVA: prints a name that changes whenever either is replaced.
entry_name() {
  stat -L --printf '%i-%Y_' -- "$1/varve.jar" "$2"
}

# real_folder FOLDER: sets $real, its path without links.
real_folder() {
  real=$(cd -P -- "$1" 2>/dev/null && echo "$PWD")
}

# Whether none but root and this user can change these files, or put others in their place. The paths must have no
# links in them, and the first must be the folder that holds the rest.
is_private() {
  local listing owner mode above=() folder=$1 number=0
  while [[ -n $folder ]]; do
    folder=${folder%/*}
    above+=("$folder/")
  done
  listing=$(stat -c '%u %f' -- "$@" "${above[@]}" 2>/dev/null) || return
  while read -r owner mode; do
    ((owner == 0 || owner == EUID)) || return
    # Further up, a folder such as /tmp will do: its sticky bit keeps others off what is not theirs.
    (((0x$mode & 022) == 0 || (number >= $# && 0x$mode & 01000))) || return
    ((++number))
  done <<<"$listing"
}

# is_ready ENTRY: whether that folder of a cache is complete, safe, and for this tree. Sets $real.
is_ready() {
  local made_for
  [[ -r $1/jvm.options ]] && real_folder "$1" && is_private "$real" "$real"/{made-for,jvm.*} &&
    IFS= read -r -d '' made_for <"$real/made-for" && [[ $made_for == "$root" ]]
}

# Sets $java, $build, and $prepared: the file of options for that JVM, which may not exist.
# shellcheck disable=SC2034,SC2154
choose_build() {
  local name
  find_installed_java
  build=$root
  name=$(entry_name "$root" "$java")
  if is_ready "$system_cache/$name" || is_ready "$own_cache/$name"; then
    prepared=$real/jvm.options
  else
    prepared=
    setsid --fork nice "$root/bin/lib/prepare" --detached </dev/null >/dev/null 2>&1 || true
  fi
}
