# shellcheck shell=bash
# What the launcher and its scripts share. The caller sets $root, the checkout or the installed tree. Every start
# reads this file, so it starts as few processes as it can.

: "${root:?}"

# A command that `varve import` runs gets the caller's values of the next two back.
export VARVE_CALLER_LC_ALL=${LC_ALL-} VARVE_CALLER_MALLOC_ARENA_MAX=${MALLOC_ARENA_MAX-}
# Makes Java decode arguments and host paths as UTF-8.
export LC_ALL=C.UTF-8
# More arenas only add resident memory.
export MALLOC_ARENA_MAX=2
# Or RocksDB runs ldd at every start to find out.
export ROCKSDB_MUSL_LIBC=false

# die STATUS MESSAGE
die() {
  printf 'varve: %s\n' "${2//[[:cntrl:]]/?}" >&2
  exit "$1"
}

# Sets $java, and $jvm: a name that changes whenever that JVM is replaced.
find_java() {
  if [[ -n ${JAVA_HOME:-} ]]; then
    java=$JAVA_HOME/bin/java
    [[ -x $java ]] || die 1 "JAVA_HOME is $JAVA_HOME, which has no bin/java"
  else
    hash java 2>/dev/null || die 1 "Java 17 or later is needed; install it, or set JAVA_HOME"
    java=${BASH_CMDS[java]}
  fi
  # shellcheck disable=SC2034
  jvm=$(stat -L -c jvm-%i-%Y "$java")
}

# Prints the feature release of a java or javac, such as 17, or nothing if it does not run.
java_release() {
  "$1" -version 2>&1 | sed -nE 's/^(javac |[a-z]+ version ")([0-9]+).*/\2/p'
}

# Prints the options that depend on the release of $java, one a line.
release_options() {
  local release
  release=$(java_release "$java") || true
  ((${release:-0} >= 17)) || die 1 "$java is not Java 17 or later; set JAVA_HOME"
  # Mapping the class-data archive at another address than it was made for costs 30 ms a start.
  printf '%s\n' -XX:+UnlockDiagnosticVMOptions -XX:ArchiveRelocationMode=0
  if ((release < 25)); then
    # After two retries, an allocation fails while another thread's native call has an array pinned.
    printf '%s\n' -XX:GCLockerRetryAllocationCount=100
  fi
  if ((release >= 23)); then
    printf '%s\n' --enable-native-access=ALL-UNNAMED --sun-misc-unsafe-memory-access=allow
  fi
}

# base_options BUILD MEMORY: sets the array $options.
base_options() {
  options=(
    -XX:+UseSerialGC -XX:-UsePerfData "-Xmx$(($2 / 2048))k" "-Dvarve.memory=$2"
    # Touching fresh memory is costly, so the heap starts small and its young part stays so. The buffers that are under
    # way must fit in a survivor space, or they would fill the old part.
    -Xms96m -Xmn32m -XX:SurvivorRatio=2
    # Standard output carries users' data, so the JVM must never write there.
    -XX:+DisplayVMOutputToStderr -Xlog:disable '-Xlog:all=warning,cds*=off:stderr'
    # jnr-fuse decodes names with the default charset, and only this one keeps every byte.
    -Dfile.encoding=ISO-8859-1 -D{sun.,}std{out,err}.encoding=UTF-8
    # The one locale whose data loads at once.
    -Duser.language=en -Duser.country=US
    # Without a path of its own, jffi first searches every jar for one.
    -D{java,jffi.boot}".library.path=$1/lib/native"
    # Nor need Java and SLF4J search every jar for other providers than these.
    -Djava.nio.channels.spi.SelectorProvider=sun.nio.ch.EPollSelectorProvider
    -Dslf4j.provider=ch.qos.logback.classic.spi.LogbackServiceProvider -Dslf4j.internal.verbosity=ERROR
    # Java's helper program refuses to serve a mount that was started before Java was upgraded.
    -Djdk.lang.Process.launchMechanism=FORK
    "-Dvarve.launcher=$root/bin/varve"
  )
  local huge_pages=/sys/kernel/mm/transparent_hugepage/enabled mode
  if [[ -r $huge_pages ]] && read -r mode <"$huge_pages" && [[ $mode != *'[never]'* ]]; then
    options+=(-XX:+UseTransparentHugePages)
  fi
}
