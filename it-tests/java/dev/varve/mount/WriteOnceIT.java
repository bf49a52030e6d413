package dev.varve.mount;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.volume.Volume;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Every route to a change, against a file in each protected state. Each pair has a folder of its own, in which {@code
 * d/f} is the file, {@code d/link} a second name of it, and {@code other} a sealed file. The Java API works on a twin
 * of the mounted volume, since one process owns a volume.
 */
class WriteOnceIT {
    private static final String CONTENT = "original\n";

    @AutoClose
    private static MountedVolume mount;

    @AutoClose
    private static Volume twin;

    /** How a refusal names the rule. */
    enum State {
        SEALED("it is sealed"),
        RETAINED("locked by retention until"),
        HELD("locked by a legal hold");

        final String rule;

        State(String rule) {
            this.rule = rule;
        }
    }

    /** A change of content is refused in all three states; a change of name or attributes only when it is locked. */
    enum Changes {
        CONTENT,
        NAME
    }

    interface ApiCall {
        void on(Volume volume, String folder) throws IOException;
    }

    enum Route {
        OVERWRITE(Changes.CONTENT, "echo new >d/f"),
        APPEND(Changes.CONTENT, "echo new >>d/f"),
        WRITE_IN_PLACE(Changes.CONTENT, "echo new | dd of=d/f conv=notrunc"),
        O_TRUNC(Changes.CONTENT, python("os.open('d/f', os.O_RDONLY | os.O_TRUNC)")),
        TRUNCATE(Changes.CONTENT, python("os.truncate('d/f', 1)")),
        FTRUNCATE(Changes.CONTENT, "truncate -s 1M d/f"),
        FALLOCATE(Changes.CONTENT, "fallocate -l 1M d/f"),
        PUNCH_HOLE(Changes.CONTENT, "fallocate -p -l 4 d/f"),
        WRITABLE_MMAP(Changes.CONTENT, python("mmap.mmap(os.open('d/f', os.O_RDWR), 0)[0] = 0")),
        REOPEN_A_READER(Changes.CONTENT, "exec 3<d/f; echo new >/dev/fd/3"),
        WRITE_BY_SECOND_NAME(Changes.CONTENT, "echo new >d/link"),
        COPY_ONTO(Changes.CONTENT, "cp other d/f"),
        LINK(Changes.NAME, "ln d/f third"),
        DELETE(Changes.NAME, "rm -f d/f"),
        DELETE_WHILE_OPEN(Changes.NAME, "rm -f d/f <d/f"),
        DELETE_SECOND_NAME(Changes.NAME, "rm -f d/link"),
        DELETE_TREE(Changes.NAME, "rm -rf d"),
        RENAME(Changes.NAME, "mv d/f d/g"),
        RENAME_ONTO(Changes.NAME, "mv -f other d/f"),
        RENAME_ONTO_WHILE_OPEN(Changes.NAME, "mv -f other d/f <d/f"),
        RENAME_OVER_AN_OPEN_FILE(Changes.NAME, "mv -f d/f other <other"),
        RENAME_ANCESTOR(Changes.NAME, "mv d e"),
        LINK_FORCED(Changes.NAME, "ln -f other d/f"),
        CHMOD(Changes.NAME, "chmod 777 d/f"),
        CHOWN(Changes.NAME, "chown 7 d/f"),
        TOUCH(Changes.NAME, "touch -cd @0 d/f"),
        SET_XATTR(Changes.NAME, "setfattr -n user.a -v b d/f"),
        COMMAND_IMPORT_REPLACE(Changes.NAME, "echo new | varve import $V - $P/d/f --replace"),
        COMMAND_RM(Changes.NAME, "varve rm $V $P/d/f"),
        COMMAND_RM_TREE(Changes.NAME, "varve rm $V -r $P/d"),
        API_REPLACE((volume, folder) -> volume.replace(folder + "/d/f", InputStream.nullInputStream(), Map.of())),
        API_DELETE((volume, folder) -> volume.delete(folder + "/d/f")),
        API_SET_ATTRIBUTE((volume, folder) -> volume.setAttribute(folder + "/d/f", "a", new byte[1]));

        final Changes changes;
        final String script;
        final ApiCall call;

        Route(Changes changes, String script) {
            this.changes = changes;
            this.script = script;
            this.call = null;
        }

        Route(ApiCall call) {
            this.changes = Changes.NAME;
            this.script = null;
            this.call = call;
        }

        private static String python(String statement) {
            return "python3 -c \"import mmap, os; " + statement + "\"";
        }
    }

    @BeforeAll
    static void storeAndProtect() throws IOException {
        mount = MountedVolume.create("--grace 0", "");
        mount.sh("""
                for folder in m/{SEALED,RETAINED,HELD}/{%s}; do
                  mkdir -p $folder/d; echo original >$folder/d/f; ln $folder/d/f $folder/d/link
                done
                varve umount m
                """.formatted(Arrays.stream(Route.values()).map(Route::name).collect(Collectors.joining(","))));
        try (Volume volume = Volume.open(mount.volume())) {
            for (Route route : Route.values()) {
                // Only the file is locked, so that it is what refuses the renaming of its folder.
                volume.retain("/RETAINED/" + route + "/d/f", Instant.now().plus(Duration.ofDays(1)));
                volume.hold("/HELD/" + route + "/d/f");
                for (State state : State.values()) {
                    volume.put("/" + state + "/" + route + "/other", new ByteArrayInputStream(new byte[] {'x'}));
                }
            }
        }
        mount.sh("cp -a v twin");
        twin = Volume.open(mount.sandbox().folder().resolve("twin"));
        mount.mount();
    }

    @AfterAll
    static void check() throws IOException {
        mount.unmountAndCheck();
    }

    static Stream<Object[]> pairs() {
        return Arrays.stream(Route.values())
                .flatMap(route -> Arrays.stream(State.values()).map(state -> new Object[] {route, state}));
    }

    @ParameterizedTest(name = "{0} on {1}")
    @MethodSource("pairs")
    void aRouteIsClosedExactlyWhereTheRulesSay(Route route, State state) throws IOException {
        String folder = "/" + state + "/" + route;
        boolean closed = route.changes == Changes.CONTENT || state != State.SEALED;
        if (route.call != null) {
            byApi(route.call, folder, state, closed);
        } else {
            byScript(route.script, folder, state, closed);
        }
    }

    private static void byApi(ApiCall call, String folder, State state, boolean closed) throws IOException {
        if (!closed) {
            call.on(twin, folder);
            assertThat(content(folder + "/d/link")).isEqualTo(CONTENT);
            return;
        }
        assertThatThrownBy(() -> call.on(twin, folder))
                .hasMessageContaining(state.rule)
                .isInstanceOfSatisfying(
                        VarveException.class, e -> assertThat(e.reason()).isEqualTo(Reason.REFUSED));
        assertThat(content(folder + "/d/f")).isEqualTo(CONTENT);
        assertThat(twin.attributes(folder + "/d/f")).isEmpty();
    }

    private static void byScript(String script, String folder, State state, boolean closed) {
        String describe =
                "cd m" + folder + "; stat -c '%n %i %a %u %y %h %s' d/* other; cat d/* other; ls -AR; getfattr -d d/f";
        String before = mount.sh(describe);
        Outcome outcome = mount.run("P=" + folder + "; cd m$P; " + script);
        if (!closed) {
            outcome.succeeded();
            return;
        }
        assertThat(outcome.status()).as("%s", outcome).isNotZero();
        if (script.contains("varve ")) {
            assertThat(outcome.err()).contains(state.rule);
        } else {
            assertThat(outcome.err()).contains("Operation not permitted");
            assertThat(mount.log().lines())
                    .anySatisfy(line -> assertThat(line).contains("refused: " + folder + "/d/", state.rule));
        }
        assertThat(mount.sh(describe)).isEqualTo(before);
    }

    private static String content(String path) throws IOException {
        try (InputStream in = Channels.newInputStream(twin.get(path))) {
            return new String(in.readAllBytes(), UTF_8);
        }
    }
}
