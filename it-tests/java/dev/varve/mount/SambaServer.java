package dev.varve.mount;

import dev.varve.namespace.versions.Versioned;
import dev.varve.volume.FakeTime;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;

/**
 * A volume that a real Samba serves on loopback, set up by the sharing guide: its first shell block makes the folder
 * {@code m/office}, and its {@code ini} blocks are the share, with only the mount point changed. Accounts that every
 * system has stand in for people: daemon is in the office, bin is an auditor, and sys is a stranger.
 *
 * <p>Scripts have these functions beside the {@link Sandbox}'s. COMMANDS are smbclient's, separated by semicolons.
 *
 * <ul>
 *   <li>{@code smb USER COMMANDS}: prints what smbclient says
 *   <li>{@code works USER COMMANDS} and {@code denied USER COMMANDS}
 *   <li>{@code cacls USER FILE OPTION...}: runs smbcacls
 *   <li>{@code sealed FILE}: whether a file on the mount is no draft any more
 * </ul>
 */
final class SambaServer implements AutoCloseable {
    private static final String CLIENT = """
            smb() { nsenter --net=network smbclient -s smb.conf -U "$1%secret" //127.0.0.1/office -c "$2" 2>&1; }
            # smbclient's exit code does not cover every command of a list.
            works() { local said; said=$(smb "$@") && [[ $said != *NT_STATUS* ]] || { echo "$said" >&2; false; }; }
            denied() { local said; said=$(smb "$@") || true; [[ $said == *_ACCESS_DENIED* ]] || { echo "$said" >&2; false; }; }
            cacls() { nsenter --net=network smbcacls -s smb.conf --numeric -U "$1%secret" //127.0.0.1/office "${@:2}"; }
            sealed() { [[ $(getfattr --only-values -n user.varve.state "$1") != draft ]]; }
            """;

    private static final String START = """
            PATH=$PATH:/usr/sbin
            mkdir samba
            # smbcacls knows only the standard port, so server and clients get a loopback interface of their own.
            touch network; unshare --net=network ip link set lo up
            {
              printf '%s\\n' '[global]' 'interfaces = 127.0.0.1' 'bind interfaces only = yes' 'disable netbios = yes' \\
                'load printers = no' 'multicast dns register = no' "log file = $PWD/samba/log"
              printf "%s = $PWD/samba\\n" 'private dir' 'ncalrpc dir' {lock,state,cache,pid}' directory'
              cat share.conf
            } >smb.conf
            testparm -s smb.conf &>samba/parsed
            is "$(grep -iE 'unknown|error|ignoring' samba/parsed)" ''
            for user in daemon bin sys; do printf 'secret\\nsecret\\n' | smbpasswd -c smb.conf -s -a $user; done
            # Samba's helpers detach themselves, but none outlives its name space.
            nsenter --net=network unshare --pid --kill-child smbd --foreground -s "$PWD/smb.conf" &>samba/out &
            within 60 works daemon ls
            """;

    private final MountedVolume mount;

    /** The options are words for the shell, for {@code varve init}. */
    SambaServer(String initOptions) throws IOException {
        mount = MountedVolume.create(initOptions, "-o allow_other");
        try {
            Guide guide = Guide.of("sharing.md");
            Files.writeString(
                    mount.sandbox().folder().resolve("share.conf"), here(String.join("", guide.blocks("ini"))));
            sh(here(guide.blocks("sh").get(0)).replace("g:office", "g:daemon").replace("g:auditors", "g:bin"));
            sh(START);
        } catch (IOException | RuntimeException | Error e) {
            mount.close();
            throw e;
        }
    }

    /** Runs a script that must succeed, and returns its output. */
    String sh(String script) {
        return mount.sh(CLIENT + script);
    }

    /** Replaces a file's content some days from now, so that today becomes a day of the past. */
    void saveLater(String path, String text, Duration later) throws IOException {
        mount.unmount();
        FakeTime time = new FakeTime();
        time.jump(Duration.between(time.now(), Instant.now().plus(later)));
        try (TestVolume volume = TestVolume.existing(mount.volume(), time)) {
            Versioned.save(volume, path, text);
        }
        mount.mount();
    }

    @Override
    public void close() throws IOException {
        mount.close();
    }

    private String here(String example) {
        return example.replace("/mnt/archive", mount.mountPoint().toString());
    }
}
