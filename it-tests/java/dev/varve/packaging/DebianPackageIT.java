package dev.varve.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;

/** The package, installed once. Each test leaves the volume {@code a volume} unmounted from {@code a dir}. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class DebianPackageIT {
    /** The host's Java need not come from a package. */
    private static final String INSTALL = "dpkg --no-triggers --force-depends --install varve.deb\n";

    private Machine machine;

    @BeforeAll
    void install() throws IOException {
        machine = new Machine();
        machine.sh(INSTALL + "varve init 'a volume'; mkdir 'a dir'");
    }

    @AfterAll
    void close() throws IOException {
        if (machine != null) {
            machine.close();
        }
    }

    @Test
    void fstabMountsItOnceAndUmountReturnsWhenAllIsDurable() {
        machine.sh("""
                options='defaults,allow_other,nofail,relatime,memory=512M,x-systemd.mount-timeout=15min'
                printf '%s %s varve %s 0 0\\n' "$PWD"'/a\\040volume/' "$PWD"'/a\\040dir' "$options" >/etc/fstab
                for time in first second; do is "$(env -i SANDBOX="$SANDBOX" /bin/mount -a 2>&1)" ''; done
                is "$(grep -c fuse.varve /proc/mounts)" 1
                pid=$(<'a volume/mount.pid')
                grep -qz 'varve.memory=536870912' /proc/$pid/cmdline
                head -c 5M /dev/urandom | tee copy >'a dir/file'
                as 4001 cmp copy 'a dir/file'
                fails 'cannot be changed' mount -o remount,ro 'a dir'
                (exec 3<'a dir/file'; fails 'busy' umount 'a dir')
                mkdir bound; mount --bind 'a dir' bound; is "$(umount bound 2>&1)" ''
                is "$(umount "$PWD/a dir" 2>&1)" ''
                test ! -e /proc/$pid/cwd -a ! -e 'a volume/mount.pid'
                mount -r -s -o bogus,_netdev 'a dir'
                cmp copy 'a dir/file'
                fails 'Read-only file system' touch 'a dir/new'
                umount 'a dir'
                """);
    }

    @Test
    void theHelperHasTheFlagsAndExitCodesOfMount() {
        machine.sh("""
                status() { "$@" >/dev/null 2>said && echo 0 || echo "$? $(wc -l <said)"; }
                is "$(status mount -fnv -t varve -o 'noauto,user,x-note="a,b"' 'a volume' 'a dir')" 0
                is "$(grep -c fuse.varve /proc/mounts)" 0
                is "$(status mount -t varve -o bogus 'a volume' 'a dir')" '1 1'
                is "$(status mount -t varve -o memory=lots 'a volume' 'a dir')" '1 1'
                is "$(status mount.varve 'a volume')" '1 1'
                is "$(status mount -t fuse.varve absent 'a dir')" '32 1'
                test ! -e absent
                """);
    }

    @Test
    void theHelperTakesTheOptionsOfAHardenedHost() {
        machine.sh("""
                mount.varve 'a volume' 'a dir' -o 'noexec,nosymfollow,dirsync,context="system_u:object_r:samba_share_t:s0:c1,c2"'
                is "$(findmnt -no OPTIONS 'a dir' | tr , '\\n' | grep -xE 'no(suid|dev|exec|symfollow)|dirsync' | xargs)" \\
                  'nosuid nodev noexec nosymfollow dirsync'
                ln -s /etc/passwd 'a dir/link'
                fails 'Too many levels of symbolic links' cat 'a dir/link'
                varve umount 'a dir'
                """);
    }

    @Test
    void thePackageStatesWhatItNeedsAndPointsToNothingThatItLacks() {
        machine.sh("""
                [[ $(dpkg-deb --field varve.deb Depends) =~ 'libc6 (>= 2.'([0-9]+) ]]; ((BASH_REMATCH[1] >= 28))
                mkdir contents; dpkg-deb --extract varve.deb contents; cd contents
                is "$(echo *)" 'etc usr'
                test -s usr/share/man/man8/umount.varve.8.gz
                is "$(grep -rlF mount.sh usr/share usr/lib/varve/bin)" ''
                is "$(unzip -p usr/lib/varve/varve.jar | grep -acF mount.sh)" 0
                grep -q 'varve mount /srv' usr/share/doc/varve/README.md
                """);
    }

    @Test
    void anOrdinaryUserMountsAUserEntryWithRootsArchive() {
        machine.sh("""
                [[ $(archive_of as 65534 varve) == /var/cache/varve/*.jsa ]]
                mkdir home; chown 65534 home; cd home
                as 65534 varve init v; as 65534 mkdir m
                echo "$PWD/v $PWD/m varve noauto,user 0 0" >/etc/fstab
                as 65534 sh -ec 'mount "$PWD/m"; echo kept >m/file; umount "$PWD/m"; test ! -e v/mount.pid'
                is "$(as 65534 varve export v /file -)" kept
                """);
    }

    @Test
    void aDefaultJavaThatIsTooOldIsPassedOver() {
        machine.sh("""
                old=/usr/lib/jvm/old
                install -D /bin/false $old/bin/java; echo 'JAVA_VERSION="1.8.0"' >$old/release
                ln -s "%s" /usr/lib/jvm/recent
                # With the lock held, no archive is made for it.
                exec 3</var/cache/varve/lock; flock 3
                env -u JAVA_HOME PATH="$old/bin:$PATH" varve --version
                fails 'not Java 17 or later' env JAVA_HOME=$old varve --version
                rm -r $old /usr/lib/jvm/recent
                """.formatted(System.getProperty("java.home")));
    }

    /** Runs the unit's own command lines, as systemd would. */
    @Test
    void theServiceIsReadyOnceMountedAndStopsCleanlyWithAFileOpen() {
        machine.sh("""
                line() {
                  sed -nE "/^$1=/ { s///; s/[$][{](\\w+)[}]/\\"\\$\\1\\"/g; s/([$%])\\1/\\1/g; p }" /usr/lib/systemd/system/${2-varve}@.service
                }
                export VOLUME="$PWD/a volume" DIR="$PWD/a dir" OPTIONS=
                eval "exec $(line ExecStart)" 2>journal &
                export MAINPID=$!
                eval "$(line ExecStartPost)"
                test -s /usr/lib/systemd/system/varve-scrub@.timer
                eval "$(line Environment varve-scrub); $(line ExecStart varve-scrub)" | grep -q '^checked .* of .* pack.*: no damage'
                exec 3>'a dir/open'; echo half >&3
                kill -TERM $MAINPID; wait $MAINPID
                is "$(grep -c fuse.varve /proc/mounts) $(<journal)" '0 '
                is "$(varve export 'a volume' /open -)" half
                fails '' eval "$(line ExecStartPost)"
                """);
    }

    @Test
    void everyLibraryHasItsLicenceAndNoOtherPlatformsCode() {
        machine.sh("""
                # Some container images keep dpkg from installing documents.
                dpkg-deb --extract varve.deb unpacked; cd unpacked/usr
                test -s share/man/man1/varve-dataset-scan.1.gz -a -s share/man/man8/mount.varve.8.gz
                patterns=$(grep -oE 'lib/[a-z0-9/-]+[*]' share/doc/varve/copyright | paste -sd '|')
                cd lib/varve
                for file in lib/*.jar lib/native/lib[!v]*.so; do [[ $file == @($patterns) ]] || is "$file" listed; done
                is "$(for jar in lib/*.jar; do unzip -Z1 "$jar"; done | grep -E '[.](so|dll|dylib|jnilib)$')" ''
                """);
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void aMountOutlivesAnUpgradeAndAPurgeLeavesOnlyTheVolume() {
        machine.sh("""
                varve mount 'a volume' 'a dir'
                held() { is "$(find "/proc/$(<'a volume/mount.pid')/fd" -lname "*.jar$1" -printf '%l\\n' | sort -u | wc -l)" "$2"; }
                jars=$(find /usr/lib/varve -name '*.jar' | wc -l)
                within 10 held '' "$jars"
                """ + INSTALL + """
                held ' (deleted)' "$jars"
                is "$(find /var/cache/varve -name '*.jsa' | wc -l)" 1
                # Its first message comes only now, and finds the log full.
                truncate -s 1M 'a volume/mount.log'
                echo kept >'a dir/held'; varve hold 'a volume' /held
                fails 'not permitted' rm 'a dir/held'
                within 10 grep -q refused 'a volume/mount.log'
                is "$(stat -c %s 'a volume/mount.log.1') $(wc -l <'a volume/mount.log')" '1048576 1'
                umount -c "$PWD/a dir"
                test ! -e 'a volume/mount.pid'
                varve check 'a volume'
                dpkg --no-triggers --purge varve
                """);
        assertThat(machine.sh("find layers/{etc,usr,var/cache} -path '*/upper/*varve*' ! -type c"))
                .isEmpty();
        machine.sh("test -s 'a volume/config'");
    }
}
