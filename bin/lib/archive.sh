# shellcheck shell=bash disable=SC2154
# Makes the class-data archive of $build for $java. Source common.sh first.

# rehearse ARGUMENT...: runs one command, and lists the classes it loads.
rehearse() {
  timeout 120 "$java" "${options[@]}" -XX:TieredStopAtLevel=1 \
    "-XX:DumpLoadedClassList=$scratch/$BASHPID-$((++runs)).classes" -jar "$build/varve.jar" "$@"
}

# Prints nothing. Runs commands through the socket of an import that reads from this function.
rehearse_clients() {
  local tries
  for ((tries = 0; tries < 100; tries++)); do
    [[ -S $volume/socket ]] && break
    sleep 0.1
  done
  rehearse import "$volume" "$scratch/tree" /served &&
    rehearse export "$volume" /tree "$scratch/served" &&
    rehearse ls -l "$volume" /tree
} >&2

# Goes as far towards a mount as it can without one: the mount point is not empty. The rest is listed by package.
rehearse_mount() {
  rehearse mount --foreground "$volume" "$scratch/tree"
  options+=(-Dvarve.launcher=/bin/false)
  rehearse mount "$volume" "$scratch/tree"
  LC_ALL=C grep -ahoE '(dev/varve/fuse|ru/serce|com/kenai/jffi|jnr/ffi|jnr/x86asm|org/objectweb/asm)/[A-Za-z0-9_/$]+\.class' \
    "$build"/{varve,lib/jnr-{fuse,ffi,x86asm}-*,lib/asm-[0-9]*,lib/jffi-*[0-9]}.jar | sed 's/\.class$//' >"$scratch/mount.classes"
}

# Goes as far towards a request as it can without a server: the CA bundle is missing. The rest is listed by package.
rehearse_bucket() {
  AWS_CA_BUNDLE=$scratch/absent AWS_ACCESS_KEY_ID=none AWS_SECRET_ACCESS_KEY=none AWS_EC2_METADATA_DISABLED=true \
    rehearse init "$scratch/remote" --remote s3://none --endpoint https://127.0.0.1 --region none
  LC_ALL=C grep -ahoE '(dev/varve|org/apache/hc|software/amazon/awssdk)/[A-Za-z0-9_/$]+\.class' \
    "$build"/{varve,lib/{httpclient5,httpcore5,apache5-client,aws-xml-protocol,sdk-core}-[0-9]*}.jar |
    grep -E 'varve/(storage/s3|volume/remote)/|^org|^software' | grep -viE 'async|nio|reactor|waiter|paginat' |
    sed 's/\.class$//' >"$scratch/bucket.classes"
  LC_ALL=C grep -ahoE 'software/amazon/awssdk/services/s3/[a-z]+/(GetObject|PutObject|ListObjectsV2|S3Object)(Request|Response|\$)[A-Za-z0-9$]*' \
    "$build"/lib/s3-*.jar >>"$scratch/bucket.classes"
  LC_ALL=C grep -aoE 'sun/security/(ssl|ec|x509|validator|util/math)/[A-Za-z0-9_/$]+' \
    "$(dirname "$(readlink -f "$java")")/../lib/modules" | sort -u >>"$scratch/bucket.classes"
}

rehearse_encryption() {
  head -c 32 /dev/urandom >"$scratch/key"
  export VARVE_KEY_FILE=$scratch/key
  rehearse init --encrypt "$scratch/encrypted" && rehearse import "$scratch/encrypted" "$scratch/tree" /tree
}

# Archives the classes and lambda forms that real commands load, so that a start maps them instead of parsing them.
archive_classes() {
  local runs=0 volume=$scratch/volume
  unset VARVE_KEY_FILE VARVE_PASSPHRASE VARVE_PASSPHRASE_COMMAND
  mkdir -p "$scratch/tree/folder" &&
    seq 2000 >"$scratch/tree/folder/text" &&
    ln -s folder/text "$scratch/tree/link" &&
    echo linked >"$scratch/tree/one" &&
    ln "$scratch/tree/one" "$scratch/tree/two" &&
    { seq 400000 && head -c 1M /dev/zero && head -c 8M /dev/urandom; } >"$scratch/first" &&
    sed 's/^\(.*\)000$/\1abc/' "$scratch/first" >"$scratch/second" &&
    rehearse init "$volume" &&
    { rehearse_mount & } &&
    { rehearse_bucket & } &&
    { rehearse_encryption & } &&
    rehearse import "$volume" "$scratch/tree" /tree &&
    rehearse import "$volume" "$scratch/tree" /2026-12-20 --parent latest &&
    rehearse import "$volume" "$scratch/first" /tree/first &&
    { rehearse_clients && cat "$scratch/second"; } | rehearse import "$volume" - /tree/second &&
    rehearse export "$volume" /tree "$scratch/copy" &&
    rehearse export "$volume" /tree/second - >/dev/null &&
    rehearse ls --json "$volume" /tree &&
    rehearse rm -r "$volume" /served &&
    rehearse stats "$volume" &&
    wait &&
    # Ids are local to one list, and only classes of other loaders ("source:") need them.
    awk '!/ source: / { sub(/ id: [0-9]+$/, ""); if (!seen[$0]++) print }' "$scratch"/*.classes >"$scratch/all" &&
    "$java" "${options[@]}" -Xshare:dump "-XX:SharedClassListFile=$scratch/all" "-XX:SharedArchiveFile=$1" \
      -cp "$build/varve.jar" &&
    sync "$1"
}

# write_options STEM: writes STEM.jsa, and last STEM.options. Without an archive, Varve merely starts more slowly.
write_options() {
  release_options >"$1.next"
  base_options "$build" $((1 << 30))
  mapfile -t -O "${#options[@]}" options <"$1.next"
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  if archive_classes "$1.jsa" >"$1.log" 2>&1; then
    echo "-XX:SharedArchiveFile=$1.jsa" >>"$1.next"
  fi
  sync "$1.next"
  mv "$1.next" "$1.options"
}
