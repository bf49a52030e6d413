package dev.varve.packaging;

import dev.varve.mount.Sandbox;
import java.io.IOException;
import java.nio.file.Files;

/**
 * A {@link Sandbox} whose scripts see a throwaway copy of the system's folders, in a mount namespace that ends with it.
 * What they install or remove never reaches the host. They see neither the checkout, Maven nor a compiler, and find the
 * packages in their working folder, as {@code varve.deb} and {@code varve.tar.gz}.
 */
final class Machine implements AutoCloseable {
    private static final String BOOT = """
            # The namespace's copies of other tests' mounts would keep those from ending.
            umount --all --lazy --no-canonicalize --types fuse.varve
            while read -r _ _ _ _ point _; do
              if [[ $point == */varve-it-* ]]; then umount -cil "$point" || true; fi
            done <<<"$(tac /proc/self/mountinfo)"
            mkdir layers; mount -t tmpfs -o mode=755 none layers
            for folder in /etc /usr /lib /sbin /var/cache /var/lib/dpkg /var/log; do
              [[ ! -L $folder ]] || continue
              layer=$PWD/layers$folder
              mkdir -p "$layer"/{upper,work}
              mount -t overlay -o "lowerdir=$folder,upperdir=$layer/upper,workdir=$layer/work" none "$folder"
            done
            mount -t tmpfs none /run
            mount -t tmpfs none "$VARVE_HOME"
            # As udev would leave it.
            mknod -m 666 layers/fuse c 10 229; mount --bind layers/fuse /dev/fuse
            dpkg --no-triggers --purge varve >/dev/null 2>&1
            rm -rf /var/cache/varve /etc/varve /usr/{,local/}bin/{mvn,javac,gcc,cc,make} /usr/local/bin/varve
            ln -sf "$(<java)" /usr/local/bin/java
            : >/etc/fstab
            echo $$ >booted
            exec sleep 600
            """;

    private static final String PRELUDE = """
            trap 'echo "failed: $BASH_COMMAND" >&2' ERR
            PATH=/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin
            unset XDG_CACHE_HOME JAVA_HOME
            # Prints the class-data archive that a launcher gives to Java, if any, and fails if Java cannot use it.
            archive_of() {
              VARVE_JAVA_OPTS='-XX:+PrintFlagsFinal -Xshare:on' "$@" --version 2>&1 |
                sed -nE 's/.* SharedArchiveFile += ?(.*[^ ])? +\\{product.*/\\1/p'
            }
            """;

    private final Sandbox box = new Sandbox();

    Machine() throws IOException {
        try {
            Files.writeString(box.folder().resolve("boot"), BOOT);
            Files.writeString(box.folder().resolve("java"), System.getProperty("java.home") + "/bin/java");
            box.sh("""
                    cp "$VARVE_HOME"/target/varve_*.deb varve.deb; cp "$VARVE_HOME"/target/varve-*.tar.gz varve.tar.gz
                    unshare --mount --propagation private bash -euo pipefail boot &
                    until [[ -s booted ]]; do kill -0 $!; sleep 0.05; done
                    """);
        } catch (IOException | RuntimeException | Error e) {
            box.close();
            throw e;
        }
    }

    /** Runs a script that must succeed, and returns its output. */
    String sh(String script) {
        return box.sh("""
                export -f is fails within as
                exec nsenter --mount --target "$(<booted)" --wd bash -Eeuo pipefail -O inherit_errexit <(cat <<'SCRIPT'
                %s%s
                SCRIPT
                )
                """.formatted(PRELUDE, script));
    }

    @Override
    public void close() throws IOException {
        box.close();
    }
}
