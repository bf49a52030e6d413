package dev.varve.crash;

import dev.varve.mount.Sandbox;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Checks where little or nothing can be written, and on a mount that ends. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class CheckIT {
    @Test
    void aTinyTemporaryFolderAndAReadOnlyDiskWillDo() throws IOException {
        try (Sandbox sandbox = new Sandbox()) {
            sandbox.sh("""
                    mkdir tiny disk; mount -t tmpfs -o size=4k none tiny; mount -t tmpfs -o size=96M none disk
                    export TMPDIR=$PWD/tiny VARVE_JAVA_OPTS=-Djava.io.tmpdir=$PWD/tiny
                    varve init disk/v; head -c 1M /dev/urandom | varve import disk/v - /a
                    is "$(varve check disk/v 2>&1)" 'checked 1 file and 1.0 MiB of distinct content: no damage'
                    rm disk/v/verified; mount -o remount,ro disk
                    varve check disk/v 2>said; grep -q 'no disk had room to compare' said
                    varve check disk/v /a
                    varve check disk/v --for 1m >out 2>said; grep -q '1 of 1 pack' out; grep -q 'cannot note' said
                    unset TMPDIR VARVE_JAVA_OPTS
                    is "$(varve check disk/v 2>&1)" 'checked 1 file and 1.0 MiB of distinct content: no damage'
                    """);
        }
    }

    @Test
    void unmountingEndsACheckWhoseFindingsNobodyReads() throws IOException {
        try (Sandbox sandbox = new Sandbox()) {
            sandbox.sh("""
                    deep=tree$(printf '/%0200d' {1..15}); mkdir -p m $deep
                    head -c 20000 /dev/urandom | tee $deep/{1..9} >/dev/null
                    for i in {10..1000}; do ln $deep/1 $deep/$i; done
                    varve init v; varve import v tree /tree
                    printf damage | dd of="$(echo v/packs/*)" bs=1 seek=10000 conv=notrunc status=none
                    varve mount v m
                    mkfifo findings; varve check v >findings 2>said & check=$!
                    exec 3<findings; read -r _ <&3
                    varve umount m
                    cat <&3 >/dev/null; fails '' wait $check; grep -q closed said
                    """);
        }
    }
}
