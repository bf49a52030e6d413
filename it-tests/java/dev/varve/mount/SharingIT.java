package dev.varve.mount;

import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** What the sharing guide says, with a real Samba and OpenSSH's SFTP server. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class SharingIT {
    private static final String FILES = "echo first >first; echo second >second";

    @AutoClose
    private final SambaServer samba = new SambaServer("--grace 1s --retain 1d --lock-after 1h");

    SharingIT() throws IOException {
        samba.sh(FILES);
    }

    @Test
    void aclsAreInheritedEnforcedAndCanBeSetByAClient() {
        samba.sh("""
                works daemon 'mkdir plans; put first plans/a.txt'
                getfacl -c m/office/plans/a.txt >acl; grep -q '^group:bin:r-' acl; grep -qx 'other::---' acl
                # The masks let the rest of the group write too.
                grep -qx 'mask::rwx' acl; getfacl -c m/office/plans >acl; grep -qx 'mask::rwx' acl
                works bin 'get plans/a.txt read'; cmp first read
                denied bin 'put second plans/b.txt'
                denied bin 'del plans/a.txt'
                denied sys 'get plans/a.txt stolen'

                setfacl -m u:sys:x m/office m/office/plans
                denied sys 'get plans/a.txt stolen'
                cacls daemon plans/a.txt --add "ACL:S-1-22-1-$(id -u sys):ALLOWED/0/R"
                getfacl -c m/office/plans/a.txt >acl; grep -q '^user:sys:r-' acl
                works sys 'get plans/a.txt granted'; cmp first granted
                """);
    }

    @Test
    void anOfficeProgramSavesBySwappingNamesUntilTheFileIsLocked() {
        samba.sh("""
                works daemon 'put first report.docx'; within 20 sealed m/office/report.docx
                denied daemon 'put second report.docx'
                works daemon 'put first ~$report.docx; setmode ~$report.docx +h; put second ~WRD0000.tmp'
                # The new file is given the old one's permissions.
                cacls daemon '~WRD0000.tmp' --set "$(cacls daemon report.docx | grep ^ACL | paste -sd ,)"
                works daemon 'rename report.docx ~WRL0001.tmp; rename ~WRD0000.tmp report.docx'
                works daemon 'del ~WRL0001.tmp; del ~$report.docx'
                works bin 'get report.docx saved'; cmp second saved
                is "$(cd m/office; echo *report* ~WR*)" 'report.docx ~WR*'

                within 20 varve hold m m/office/report.docx
                works daemon 'put first ~WRD0002.tmp'
                denied daemon 'rename report.docx ~WRL0003.tmp'
                denied daemon 'del report.docx'
                works daemon 'del ~WRD0002.tmp'
                cmp second m/office/report.docx
                """);
    }

    @Test
    void theServerCopiesAFileByItself() {
        samba.sh("""
                head -c 20M /dev/urandom >large
                works daemon 'put large large; scopy large copy'
                cmp large m/office/copy
                """);
    }

    @Test
    void withVersionsEveryWayOfSavingWorksAndEarlierDaysArePreviousVersions() throws IOException {
        try (SambaServer versioned = new SambaServer("--grace 0 --versions 90d")) {
            versioned.sh(FILES);
            versioned.sh("""
                    works daemon 'put first notes.txt; put first report.docx'
                    within 20 sealed m/office/notes.txt; within 20 sealed m/office/report.docx
                    works daemon 'put second notes.txt; put second ~WRD0000.tmp; rename report.docx ~WRL0001.tmp'
                    works daemon 'rename ~WRD0000.tmp report.docx; del ~WRL0001.tmp'
                    for file in m/office/{notes.txt,report.docx}; do
                      cmp second $file
                      is "$(varve export m $file - --version 1)" first
                    done
                    works daemon 'mkdir plans; put first plans/gone.txt'; within 20 sealed m/office/plans/gone.txt
                    """);
            versioned.saveLater("/office/notes.txt", "third", Duration.ofDays(2));
            versioned.sh("""
                    works daemon 'del plans/gone.txt'
                    smb bin 'allinfo notes.txt' | grep ^@GMT >offered
                    is "$(<offered)" "$(ls -r m/.varve/at | sed 's/-/./g; s/.*/@GMT-&-00.00.00/')"
                    latest=$(sed -n 1p offered); today=$(sed -n 2p offered)
                    works bin "get $latest/notes.txt got"; is "$(<got)" third
                    works bin "get $today/notes.txt got"; cmp second got
                    works bin "get $today/plans/gone.txt got"; cmp first got
                    smb bin "ls $today/plans/*" >listed; grep -q gone.txt listed
                    denied sys "get $today/notes.txt stolen"
                    fails NT_STATUS works daemon "put first $today/notes.txt"
                    is "$(<m/office/notes.txt)" third
                    """);
        }
    }

    @Test
    void sftpUploadsUnderATemporaryNameAndRenames() {
        samba.sh("""
                upload() { printf '%s\\n' "$@" | as 1 sftp -q -b - -D /usr/lib/openssh/sftp-server; }
                upload 'put -p first m/office/~scan.tmp' 'rename m/office/~scan.tmp m/office/scan'
                within 20 sealed m/office/scan
                fails 'Permission denied' upload 'put second m/office/scan'
                as 2 cmp first m/office/scan
                """);
    }
}
