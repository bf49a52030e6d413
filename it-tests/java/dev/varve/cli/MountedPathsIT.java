package dev.varve.cli;

import dev.varve.mount.MountedVolume;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The mount point as VOLUME, and paths as they appear under it. */
class MountedPathsIT {
    @AutoClose
    private final MountedVolume mount = MountedVolume.create();

    MountedPathsIT() throws IOException {}

    @Test
    void pathsMeanWhatTheyDoOnTheHost() {
        mount.sh("""
                mkdir -p m/a/b m/journal; echo one >m/a/f; echo no >m/config; ln -s a/b m/link; ln -s / m/out; ln -s m alias
                echo two | varve import m - m/a/new/g
                is "$(varve export "$M/" "$M/a/new/g" -)" two
                is "$(varve export alias "$PWD/alias/a/f" -)" one
                is "$(varve export m /a/f -)" one
                is "$(cd m/a/b; varve export ../.. ../f -)" one
                is "$(varve export m m/link/../f -)" one
                is "$(varve ls m alias | xargs)" 'a config journal link out'
                fails 'does not lie under the mount point' varve ls m a
                fails 'does not lie under the mount point' varve import m /etc/passwd "$M/out/tmp/x"
                fails 'give that mount point first' varve ls m/a
                fails 'give that mount point first' varve versions m/a/f /f
                fails 'no such file' varve ls v "$M/a"
                varve rm m m/link; test -d m/a/b
                varve hold m m/a/f; fails 'not permitted' rm m/a/f
                """);
    }

    @Test
    void aPathInThePastIsReadAndNeverChanged() {
        mount.sh("""
                varve set m versions 1d
                mkdir m/a; echo old >m/a/f; sync m/a/f; within 20 eval '[[ $(getfattr -n user.varve.state m/a/f) != *draft* ]]'
                past=m/.varve/at/$(date -u +%FT%T.%3NZ); sleep 0.1; rm m/a/f
                is "$(varve export m $past/a/f -) $(cd $past; varve ls "$M" a)" 'old f'
                fails 'does not go with' varve export m $past/a/f - --version 1
                fails 'only ls and export' varve import m /etc/passwd $past/a/new
                fails 'only what lies in' varve mv m m/a m/.varve
                """);
    }

    @Test
    void aMountedReplicaStandsForItsFolder() {
        mount.sh("""
                echo one | varve import m - /f; varve replicate m copy; mkdir shown; varve mount copy shown
                echo two | varve import m - /g
                [[ $(varve replicate m shown) == "$PWD/copy is up to date"* ]]
                within 30 varve ls copy /g
                is "$(varve export copy /g -)" two
                varve check m --repair --from shown
                fails 'in use' varve promote shown
                fails "$PWD/v is not a replica" varve promote m
                varve umount shown
                """);
    }

    @Test
    void aBindMountOfAFolderAndADeadMountStandForTheVolumeToo() {
        mount.sh("""
                mkdir m/a bound; echo inner >m/a/f; echo outer >m/f; sync m/f m/a/f
                mount --bind m/a bound
                is "$(varve export bound bound/f -) $(varve ls bound)" 'inner f'
                umount -i bound
                """);
        mount.kill();
        mount.sh("is \"$(varve export m m/a/f -)\" inner");
    }
}
