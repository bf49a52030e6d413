package dev.varve.packaging;

import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class TarballIT {
    @AutoClose
    private final Machine machine = new Machine();

    TarballIT() throws IOException {}

    @Test
    void anOrdinaryUserRunsItThroughALinkFromAReadOnlyPathWithASpace() {
        machine.sh("""
                mkdir 'a prefix' home; chown 65534 home
                tar -C 'a prefix' -xf varve.tar.gz
                mount --bind -o ro 'a prefix' 'a prefix'
                ln -s "$PWD/a prefix"/varve-*/bin/varve /usr/local/bin/varve
                cd home; export HOME=$PWD
                as 65534 bash -euo pipefail <<'END'
                [[ $(varve --version 2>&1) == 'varve '[0-9]*.[0-9]*.[0-9]' (kernels: '* ]]
                mkdir m
                is "$(varve init v 2>&1 && varve mount v m 2>&1)" ''
                seq 100000 >m/file
                varve umount m
                varve export v /file - | cmp - <(seq 100000)
                END

                # The first command has had an archive made, which is used only while no other user could change it.
                within 100 compgen -G '.cache/varve/*/jvm.options'
                archive=$(echo "$PWD"/.cache/varve/*/jvm.jsa)
                is "$(archive_of as 65534 varve)" "$archive"
                # With the lock held, the launcher cannot replace what it finds wrong.
                exec 3<.cache/varve/lock; flock 3
                for path in "$archive" "${archive%jsa}options" .cache; do
                  chmod o+w "$path"; is "$(archive_of as 65534 varve)" ''; chmod o-w "$path"
                done
                chown 4001 "$archive"; chmod a+r "$archive"; is "$(archive_of as 65534 varve)" ''; chown 65534 "$archive"
                is "$(archive_of as 65534 varve)" "$archive"
                # Nor does it fit another release.
                umount ../'a prefix'; touch -d tomorrow ../'a prefix'/*/varve.jar
                is "$(archive_of as 65534 varve)" ''
                """);
    }
}
