package dev.varve.mount;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 3, unit = TimeUnit.MINUTES)
class GeneralizedIT {
    @Test
    void anyWayOfWritingThroughTheMountGivesWhatImportGives() throws IOException {
        try (MountedVolume mount = MountedVolume.create("--generalized 2:4 --grace 1h", "")) {
            mount.sh("""
                    head -c 3000001 /dev/urandom >source; truncate -s 40M source; echo end! >>source
                    varve import v source /imported
                    cp source m/copied
                    dd if=source of=m/edited bs=1000001 skip=1 seek=1 conv=sparse,fsync status=none
                    echo surplus >>m/edited; truncate -r source m/edited
                    dd if=source of=m/edited bs=1000001 count=1 conv=notrunc status=none
                    fingerprint() { getfattr --only-values -n user.varve.fingerprint "m/$1"; }
                    for name in copied edited; do is "$(fingerprint $name)" "$(fingerprint imported)"; done
                    """);
            mount.remount();
            mount.sh("""
                    cmp source m/edited; cmp -i 1234567 source m/imported
                    (($(stat -c %b m/edited) * 512 < 6000000))
                    varve check v
                    """);
        }
    }
}
