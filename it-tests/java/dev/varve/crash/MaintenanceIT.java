package dev.varve.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.mount.MountedVolume;
import dev.varve.mount.Outcome;
import dev.varve.mount.Sandbox;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Full disks, collection and repair, as an operator meets them. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class MaintenanceIT {
    private static final String SMALL_DISK =
            "mkdir disk; mount -t tmpfs -o size=96M none disk; mkdir disk/v; ln -s disk/v v";
    private static final String FILL =
            "fails 'No space left' dd if=/dev/zero of=disk/filler bs=4k oflag=append conv=notrunc\n";

    @Test
    void aDiskFilledToTheLastByteStillReadsDeletesCollectsAndResumes() throws IOException {
        try (MountedVolume mount = MountedVolume.create(SMALL_DISK, "", "")) {
            mount.sh("""
                    head -c 10M /dev/urandom >kept; head -c 45M /dev/urandom >big
                    cp kept big m/; sync m/kept
                    fails 'No space left' dd if=/dev/urandom of=m/endless bs=1M
                    sync m/endless
                    """ + FILL + """
                    is "$(df --output=avail disk | tail -1 | tr -d ' ')" 0
                    fails 'No space left' cp kept m/more
                    cmp kept m/kept
                    rm m/big m/endless
                    varve gc v
                    cp big m/again; sync m/again
                    """);
            mount.remount();
            mount.sh("cmp big m/again; cmp kept m/kept; varve check v");
        }
    }

    @Test
    void theCommandsWorkOnAFullDiskWithoutAMount() throws IOException {
        try (Sandbox sandbox = new Sandbox()) {
            sandbox.sh(SMALL_DISK + """

                    head -c 10M /dev/urandom >kept; head -c 200M /dev/urandom >huge
                    varve init v; varve import v kept /kept; head -c 30M huge | varve import v - /part
                    fails 'is full' varve import v huge /huge
                    """ + FILL + """
                    varve export v /kept - | cmp - kept
                    varve rm v /part
                    varve gc v
                    tail -c 30M huge | varve import v - /other
                    is "$(varve ls v | xargs)" 'kept other'
                    varve check v
                    """);
        }
    }

    @Test
    void recompressingWaitsForRoomForThePacksAndTheirParity() throws IOException {
        try (MountedVolume mount = MountedVolume.create(SMALL_DISK, "--parity 20% --compression none", "")) {
            mount.sh("seq 150000 >text; cp text m/; varve gc v; rm v/reserve\n" + FILL + """
                    truncate -s -3M disk/filler
                    varve gc v --recompress zstd:3 >said 2>&1
                    is "$(grep -c 'no room to rewrite 1 pack; free some space' said)" 1
                    is "$(grep -c 'nothing is due' said)" 0
                    cmp text m/text
                    rm disk/filler
                    varve gc v --recompress zstd:3 >said; grep -q 'recompressed 9' said
                    echo more >m/more
                    """);
            mount.remount();
            mount.sh("cmp text m/text; varve check v");
        }
    }

    @Test
    void parityThatFoundNoRoomIsWrittenByTheNextCollection() throws IOException {
        try (MountedVolume mount = MountedVolume.create(SMALL_DISK, "--parity 20%", "")) {
            mount.sh("seq 1000 >m/text; sync m/text; rm v/reserve\n" + FILL + """
                    truncate -s -3M disk/filler
                    varve gc v; is "$(find v/ -path '*/parity/*' | wc -l)" 0
                    rm disk/filler
                    varve gc v; is "$(find v/ -path '*/parity/*' | wc -l)" 1
                    """);
        }
    }

    @Test
    void aReadOnlyCopyWithoutAnIndexCanBeRead() throws IOException {
        try (Sandbox sandbox = new Sandbox()) {
            sandbox.sh("""
                    seq 100000 >file; varve init v; varve import v file /file; rm -r v/index
                    mkdir copy; mount --bind -o ro v copy
                    varve export copy /file - | cmp - file
                    """);
        }
    }

    @Test
    void aMountCollectsByItself() throws IOException {
        try (MountedVolume mount = MountedVolume.create()) {
            mount.sh("""
                    head -c 1M /dev/urandom >kept; cp kept m/; head -c 40M /dev/urandom >m/gone; sync m/gone
                    small() { (($(du -sb v/ | cut -f1) < 3000000)); }
                    if small; then exit 1; fi
                    rm m/gone
                    within 60 small
                    cmp kept m/kept
                    """);
        }
    }

    @Test
    void damageIsNamedSalvagedAndHealed() throws IOException {
        try (Sandbox sandbox = new Sandbox()) {
            sandbox.sh("""
                    mkdir tree; head -c 3M /dev/urandom >tree/a; cp tree/a 'tree/a copy'; head -c 1M /dev/urandom >tree/b
                    varve init v; varve import v tree /t
                    printf 'rot!' | dd of="$(echo v/packs/*)" bs=1 seek=1500000 conv=notrunc status=none
                    """);
            Outcome check = sandbox.run("varve check v");
            assertThat(check.status()).isEqualTo(3);
            assertThat(check.out())
                    .contains("/t/a: ", "/t/a copy: ", "2 damaged files")
                    .doesNotContain("/t/b");
            assertThat(sandbox.run("varve check v --json").out().replaceAll("\\s", ""))
                    .contains("\"kind\":\"file\",\"path\":\"/t/a\"", "\"damaged_files\":2");
            assertThat(sandbox.run("varve export v /t salvage").status()).isEqualTo(3);
            assertThat(sandbox.run("varve check v --repair").status()).isEqualTo(3);
            Outcome gc = sandbox.run("varve gc v");
            assertThat(gc.status()).isZero();
            assertThat(gc.err()).contains("is damaged, so 1 pack stays");
            sandbox.sh("""
                    cmp tree/b salvage/b; cmp -n 900000 tree/a salvage/a; cmp -i 2100000 tree/a salvage/a
                    varve import v tree/a /any; varve rm v /any
                    rm -r v/index; varve reindex v
                    varve check v; varve gc v; varve check v
                    varve export v /t healed; diff -r tree healed
                    """);
        }
    }
}
