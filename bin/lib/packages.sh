# shellcheck shell=bash
# Installs the Debian or Ubuntu packages that a script lacks. Source common.sh first.

# What building and mounting take. PACKAGE:COMMAND is satisfied by that command, wherever it came from.
# shellcheck disable=SC2034
base_packages=(jdk maven:mvn gcc:gcc make:make libc6-dev fuse3:fusermount3 libfuse2)

# Debian keeps mkfs and ldconfig off an ordinary user's PATH.
PATH=$PATH:/usr/sbin:/sbin

is_present() {
  local release
  case $1 in
    jdk)
      release=$(java_release "${JAVA_HOME:+$JAVA_HOME/bin/}javac") || true
      ((${release:-0} >= 17))
      ;;
    libc6-dev) [[ -f /usr/include/stdio.h ]] ;;
    libfuse2) [[ $(ldconfig -p) == *libfuse.so.2* ]] ;;
    chromium) hash chromium 2>/dev/null || hash chromium-browser 2>/dev/null || hash google-chrome 2>/dev/null ;;
    *:/*) [[ -e ${1#*:} ]] ;;
    *) hash "${1#*:}" 2>/dev/null ;;
  esac
}

# Prints the first of these packages that apt can install, or else the last.
first_available() {
  local name
  for name; do
    [[ $(apt-cache policy "$name" 2>/dev/null) == *'Candidate: '[0-9]* ]] && break
  done
  echo "$name"
}

package_names() {
  local need
  for need; do
    case $need in
      jdk) first_available openjdk-{21,25,17}-jdk-headless ;;
      libfuse2) first_available libfuse2t64 libfuse2 ;;
      chromium) first_available chromium chromium-browser ;;
      *) echo "${need%:*}" ;;
    esac
  done | paste -s -d ' '
}

# require_packages NEED...: returns once all are present, or exits with the names of those that are not.
require_packages() {
  local need names missing=() as_root=()
  for need; do
    is_present "$need" || missing+=("$need")
  done
  ((${#missing[@]} > 0)) || return 0
  if [[ -n ${JAVA_HOME:-} ]] && ! is_present jdk; then
    die 1 "JAVA_HOME is $JAVA_HOME, which is not a JDK 17 or later; change or unset it"
  fi

  names=$(package_names "${missing[@]}")
  hash apt-get 2>/dev/null || die 1 "install this system's equivalents of these Debian packages: $names"
  if ((EUID != 0)); then
    hash sudo 2>/dev/null || die 1 "packages are missing; as root, run: apt-get install $names"
    as_root=(sudo)
  fi
  echo "varve: installing missing packages with ${as_root[*]:+sudo }apt-get: $names" >&2
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  # One unreachable source need not stop the installation.
  "${apt[@]}" update </dev/null >&2 || true
  # On a fresh machine, apt has only now learnt which names this release uses.
  names=$(package_names "${missing[@]}")
  # shellcheck disable=SC2086
  "${apt[@]}" install -y --no-install-recommends $names </dev/null >&2 ||
    die 1 "could not install the packages; as root, run: apt-get install $names"

  for need in "${missing[@]}"; do
    is_present "$need" || die 1 "${need#*:} is still missing after installing $(package_names "$need"); check PATH"
  done
}

require_fuse() {
  [[ -c /dev/fuse ]] && { : <>/dev/fuse; } 2>/dev/null && return
  die 1 "cannot open /dev/fuse: run 'modprobe fuse', or give a container '--device /dev/fuse --cap-add SYS_ADMIN'"
}
