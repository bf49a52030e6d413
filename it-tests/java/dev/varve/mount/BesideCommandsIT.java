package dev.varve.mount;

import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Commands that reach a volume while it is mounted. */
class BesideCommandsIT {
    @AutoClose
    private static MountedVolume mount;

    @BeforeAll
    static void mount() throws IOException {
        mount = MountedVolume.create(ToolsIT.TREE, "", "");
    }

    @AfterAll
    static void check() throws IOException {
        mount.unmountAndCheck();
    }

    @Test
    void theMountShowsImportsAndDeletions() {
        mount.sh("""
                test ! -e m/shown
                varve import v tree /shown
                same tree m/shown
                varve rm v -r /shown
                fails 'No such file' cat m/shown/private
                within 2 test ! -e m/shown
                varve import v tree/private /shown
                is "$(<m/shown)" secret
                """);
    }

    @ParameterizedTest
    @ValueSource(ints = {1_000_000, 5000, 3_000_000})
    void aReplacedFileAndItsSuccessorNeverMix(int newSize) {
        mount.sh("""
                head -c 1000000 /dev/urandom >old; head -c %d /dev/urandom >new; touch -r old new
                varve import v old /held --replace; varve import v old /idle --replace
                cmp old m/idle; cmp old m/idle
                exec 3<m/held 4<m/held
                cmp -n 100000 old m/held
                # These keep the kernel's idea of both files fresh while they are replaced.
                while sleep 0.05; do stat m/held m/idle >/dev/null; done &
                varve import v new /held --replace; cmp new m/held
                varve import v new /idle --replace; cmp new m/idle
                kill $!
                cmp old - <&3
                cmp new m/held
                varve rm v /held
                sleep 1.1
                is "$(stat -c '%%s %%h' - <&4)" '1000000 0'
                cmp old - <&4
                """.formatted(newSize));
    }

    @Test
    void bothWaysInGiveTheSameFingerprints() {
        mount.sh("""
                varve import v tree /imported; cp -a tree m/copied
                prints() { (cd "$1"; find . -type f | sort | xargs getfattr -n user.varve.fingerprint); }
                diff <(prints m/imported) <(prints m/copied)
                is "$(prints m/copied | grep -cE '="[0-9a-f]{64}"')" "$(find tree -type f | wc -l)"
                varve export v /copied exported; same tree exported
                """);
    }

    @Test
    void namesAreBytesInEveryLocale() {
        mount.sh("""
                export LC_ALL=C
                mkdir names
                for name in $'caf\\xe9' $'caf\\xc3\\xa9' $'cafe\\xcc\\x81' $'two\\nlines' $'\\xff\\xfe' '-a \\b' \\
                    "$(printf '\\xe9%.0s' {1..255})"; do
                  echo "$name" >"names/$name"; setfattr -n "user.${name:0:99}" -v 1 "names/$name"
                  ln -s -- "$name" "names/${name:0:99}.link"
                done
                cp -a names m/by-cp; varve import v names /by-import
                """);
        mount.remount();
        mount.sh("""
                export LC_ALL=C
                same names m/by-cp; same names m/by-import
                varve export v /by-cp names-again; same names names-again
                is "$(varve ls v /by-cp | wc -l)" 14
                is "$(varve export v $'/by-cp/caf\\xe9' -)" $'caf\\xe9'
                """);
    }
}
