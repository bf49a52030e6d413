package dev.varve.mount;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 5, unit = TimeUnit.MINUTES)
class UnpackIT {
    @Test
    void filesOfRealEncodersComeBackOnEveryRoute() throws IOException {
        try (MountedVolume mount = MountedVolume.create("--unpack --versions 1d --parity 5%", "")) {
            mount.sh("""
                    mkdir in; for i in 1 2 3 4 5 6; do cat "$VARVE_HOME"/docs/*.md | sed "s/e/$i/"; done >text
                    gzip -9 <text >in/gzip; pigz -1 <text >in/pigz; libdeflate-gzip <text >in/libdeflate
                    zip -q in/zip.zip text; tar --format=pax -cf in/tar in/gzip in/zip.zip
                    cp -r in m/copied
                    sed '0~900s/$/ changed/' text | gzip | tee second | varve import v - /piped
                    cp second m/copied/gzip
                    # This one goes back to mend its headers.
                    python3 -c 'import zipfile; z = zipfile.ZipFile("m/patched", "w", 8); z.write("text"); z.close()'
                    """);
            mount.remount();
            mount.sh("""
                    figure() { varve stats v --json | python3 -c "import json, sys; print(json.load(sys.stdin)['unpacked']['$1'])"; }
                    is "$(figure bytes)" "$(cat in/* second m/patched | wc -c)"
                    (($(figure saved_bytes) * 10 > $(figure bytes) * 7))
                    cmp second m/piped; cmp -i 300000 in/tar m/copied/tar; unzip -p m/patched | cmp - text
                    [[ $(varve import v in/pigz /copied/pigz --json) == *'"unchanged":1'* ]]
                    varve import v in /imported; is "$(varve diff v /copied /imported | wc -l)" 1
                    varve rm v -r /copied; varve gc v; varve du v / >/dev/null; varve check v
                    varve replicate v replica
                    VARVE_KERNEL=java varve export replica /imported out; diff -r in out
                    """);
        }
    }

    @Test
    void anEncryptedVolumeUnpacksToo() throws IOException {
        try (Sandbox sandbox = new Sandbox()) {
            sandbox.sh("""
                    head -c 32 /dev/urandom >key; chmod 600 key; export VARVE_KEY_FILE=$PWD/key
                    seq 900000 | gzip >one
                    varve init v --encrypt --unpack --compression none; varve import v one /one; varve reindex v
                    [[ $(varve import v one /two --json) == *'"stored_bytes":0,'* ]]
                    is "$(grep -rlx 456789 v | wc -l)" 0
                    varve rm v /one; varve gc v; varve export v /two - | cmp - one
                    """);
        }
    }

    @Test
    void anImportTurnsTheFeatureOnAndLeavesTheSettingOff() throws IOException {
        try (Sandbox sandbox = new Sandbox()) {
            sandbox.sh("""
                    gzip <"$VARVE_HOME/docs/format.md" >one; gzip -1 <"$VARVE_HOME/docs/format.md" >two
                    varve init v; varve import v one /one --unpack --dry-run; is "$(grep -c unpack v/config)" 0
                    varve import v one /one --unpack; varve import v two /two
                    is "$(grep unpack v/config)" 'features = unpack'
                    [[ $(varve stats v --json) == *"\\"unpacked\\":{\\"bytes\\":$(wc -c <one),"* ]]
                    [[ $(varve import v one /one --json) == *'"unchanged":1'* ]]
                    varve export v /one - | cmp - one
                    """);
        }
    }
}
