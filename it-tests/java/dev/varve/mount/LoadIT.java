package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Many files, many callers and deep paths, on a mount with default settings. */
class LoadIT {
    @AutoClose
    private static MountedVolume mount;

    @BeforeAll
    static void mount() throws IOException {
        mount = MountedVolume.create();
    }

    @AfterAll
    static void check() throws IOException {
        assertThat(mount.log()).isEmpty();
        mount.unmountAndCheck();
    }

    @Test
    void aFileIsWholeTheMomentItIsClosed() {
        String script = """
                mkdir -p m/fresh; cd m/fresh
                python3 - <<'END'
                import os, random
                for number in range(3000):
                    data = random.Random(number).randbytes(number * 7)
                    if %s:
                        with open(str(number), 'wb') as file:
                            file.write(data)
                    if number %% 2:
                        assert os.stat(str(number)).st_size == len(data), number
                    with open(str(number), 'rb') as file:
                        assert file.read() == data, number
                END
                """;
        mount.sh(script.formatted("True"));
        mount.remount();
        mount.sh(script.formatted("False"));
    }

    @Test
    void sixteenWritersAndReadersWorkAtOnce() {
        mount.sh("""
                head -c 4M /dev/urandom >shared; cp shared m/shared
                for n in {1..16}; do
                  { seq $n 400000; head -c 1M /dev/urandom; cat shared; } >own$n
                done
                for n in {1..16}; do
                  { dd if=own$n of=m/own$n bs=$((n * 9973)) status=none; cmp own$n m/own$n; } & jobs+=($!)
                  for _ in 1 2 3; do dd if=m/shared iflag=direct bs=64k status=none | cmp - shared; done & jobs+=($!)
                done
                for job in "${jobs[@]}"; do wait $job; done
                """);
        mount.remount();
        mount.sh("for n in {1..16}; do cmp own$n m/own$n; done");
    }

    /** Most entries are made directly, since 600,000 requests to a mount would be much of the suite's time. */
    @Test
    void aFolderHolds200000Entries() throws IOException {
        mount.sh("mkdir m/wide; varve umount m");
        try (Engine engine = Engine.open(mount.volume(), EngineOptions.of(EngineOptions.Access.READ_WRITE))) {
            Caller caller = Caller.self();
            for (int number = 0; number < 200_000; number++) {
                if (number % 100 != 0) {
                    VolumePath path = VolumePath.of("/wide/%06d".formatted(number));
                    engine.namespace().names().create(path, FileType.FILE, 0644, 0, new byte[0], caller);
                }
            }
        }
        mount.mount();
        mount.sh("cd m/wide; seq -f %06g 0 100 199999 | xargs touch");
        mount.remount();
        mount.sh("cmp <(ls -f m/wide) <(echo .; echo ..; seq -w 0 199999); test -f m/wide/123456");
    }

    @Test
    void pathsGo100FoldersDeepAndBeyondPathMax() {
        String name = "folder-with-a-name-long-enough-to-pass-4096-bytes";
        mount.sh("cd m; for n in {1..100}; do mkdir %1$s; cd %1$s; echo $n >depth; done".formatted(name));
        mount.remount();
        mount.sh("cd m; for n in {1..100}; do cd %1$s; is $(<depth) $n; done; cd $M; rm -r %1$s".formatted(name));
    }
}
