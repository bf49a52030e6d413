# shellcheck shell=bash
# Where a checkout keeps its builds, and which of them the launcher runs. Source common.sh first.

: "${root:?}"

# Each finished build has a folder here that never changes, and "current" links to the newest.
builds=$root/target/launcher
# What a build is made from.
inputs=(pom.xml .mvn bin native src/main)

# Compared whole, this listing also shows files that were removed, or replaced by older ones.
list_sources() {
  find "${inputs[@]/#/"$root"/}" -type f -printf '%p %s %T@\n' 2>/dev/null || true
}

is_fresh() {
  local built
  [[ -f $builds/current/sources ]] || return
  read -r -N $((1 << 30)) built <"$builds/current/sources" || true
  [[ $built == "$(list_sources)"$'\n' ]]
}

# Sets $build. Java inherits the shared lock, which keeps later builds from removing this one while it runs.
hold_build() {
  local name
  while true; do
    read -r name <"$builds/current/name" || die 1 "the build in $builds has been removed; try again"
    build=$builds/$name
    if { exec {held}<"$build/sources"; } 2>/dev/null; then
      flock --shared "$held"
      [[ -f $build/sources ]] && return
    fi
    # Only a build that has been superseded disappears.
    [[ $builds/current -ef $build ]] && die 1 "cannot read the build in $build"
  done
}

# Sets $java, $build, and $prepared: the file of options for that JVM, which may not exist.
# shellcheck disable=SC2034,SC2154
choose_build() {
  find_java
  if ! is_fresh || [[ ! -f $builds/current/$jvm.options && -w $builds/current ]]; then
    "$root/bin/lib/build" refresh </dev/null >&2
  fi
  hold_build
  prepared=$build/$jvm.options
}
