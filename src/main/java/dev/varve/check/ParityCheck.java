package dev.varve.check;

import dev.varve.VarveException.Reason;
import dev.varve.commit.PackCatalog;
import dev.varve.dedup.segments.PackState;
import dev.varve.index.NumberSet;
import dev.varve.pack.Packs;
import dev.varve.parity.Condition;
import dev.varve.parity.Parity;
import dev.varve.parity.ParityFiles;
import dev.varve.storage.Failures;
import dev.varve.storage.Work;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Compares packs with their parity. A repair mends a pack at once, so that the other steps find it intact, and writes
 * the parity that is damaged, lost or not yet there. Parity that was never written is no finding.
 */
final class ParityCheck {
    private final Parity parity;
    private final PackCatalog catalog;
    private final Findings findings;
    private final NumberSet examined = new NumberSet();
    private boolean repairing;
    private long repairable;
    private long lacking;
    private long mended;
    private long written;
    private boolean diskFull;

    ParityCheck(Parity parity, PackCatalog catalog, Findings findings) {
        this.parity = parity;
        this.catalog = catalog;
        this.findings = findings;
    }

    /** From here to {@link #end}, reads mend nothing by themselves. */
    void begin(boolean repair) {
        repairing = repair;
        parity.finishDue();
        parity.beginCheck();
    }

    /** Checks the packs that were not checked as a whole, but in which reads have needed the parity. */
    void checkMet() throws IOException {
        for (long id : parity.endCheck()) {
            PackState pack = catalog.find(id);
            if (pack != null) {
                check(pack);
            }
        }
        parity.beginCheck();
    }

    void end() {
        parity.endCheck();
    }

    /** Checks a pack unless that has been done, and returns whether it is left with new damage. */
    boolean check(PackState pack) throws IOException {
        if (!parity.isEnabled() || !parity.isFinished(pack) || examined.contains(pack.id())) {
            return false;
        }
        examined.add(pack.id());
        Condition condition = parity.examine(pack);
        String name = Packs.name(pack.id());
        if (condition.pack() == Condition.Pack.BEYOND_PARITY) {
            // What has been withdrawn is known, and the pack's own check says what else is lost or missing.
            if (!catalog.hasWithdrawn(pack.id()) && catalog.files().size(pack.id()) >= 0) {
                findings.add(Finding.Kind.PACK, name + " is damaged beyond its parity, in " + cells(condition));
            }
            return false;
        }
        boolean damaged = condition.pack() == Condition.Pack.RESTORABLE;
        if (damaged) {
            String where = condition.badCells() == 0 ? "after its end" : "in " + cells(condition);
            report(Finding.Kind.PACK, name + " is damaged " + where + ", and its parity restores it");
            if (repairing && succeeds(() -> parity.restore(pack))) {
                mended++;
                damaged = false;
            }
        }
        checkFile(pack, condition);
        return damaged;
    }

    /** The findings that a repair settles from or for the parity. */
    long repairable() {
        return repairable;
    }

    List<String> advice() {
        List<String> advice = new ArrayList<>();
        if (!repairing && repairable > 0) {
            advice.add("`varve check --repair` mends packs from their parity, and writes damaged parity again");
        }
        if (!repairing && lacking > 0) {
            advice.add("`varve check --repair` writes the parity that is missing for " + packs(lacking));
        }
        if (mended > 0) {
            advice.add("mended " + packs(mended) + " from parity");
        }
        if (written > 0) {
            advice.add("wrote the parity of " + packs(written));
        }
        if (diskFull) {
            advice.add("the disk has no room to mend packs or to write parity; free some space and repair again");
        }
        return advice;
    }

    private void checkFile(PackState pack, Condition condition) throws IOException {
        boolean recorded = parity.isRecorded(pack);
        boolean lost = condition.file() == Condition.File.MISSING && recorded;
        boolean faulty = lost || condition.file() == Condition.File.DAMAGED;
        int wanted = Math.max(condition.percent(), parity.wanted(pack.id()));
        // A pack with withdrawn damage can get no parity, and waits for a collection.
        boolean hopeless = condition.pack() == Condition.Pack.UNKNOWN && catalog.hasWithdrawn(pack.id());
        if (wanted == 0 || (!faulty && condition.percent() == wanted && (recorded || !parity.isJournalled()))) {
            return;
        }
        if (faulty && !hopeless) {
            report(Finding.Kind.PARITY, ParityFiles.name(pack.id()) + (lost ? " is missing" : " is damaged"));
        } else if (!hopeless) {
            lacking++;
        }
        if (repairing && succeeds(() -> parity.protect(pack, wanted))) {
            written++;
        }
    }

    private void report(Finding.Kind kind, String message) throws IOException {
        repairable++;
        findings.add(kind, message);
    }

    private boolean succeeds(Work<Boolean> writing) throws IOException {
        Boolean done = Failures.unless(Reason.NO_SPACE, writing);
        diskFull |= done == null;
        return done != null && done;
    }

    private static String cells(Condition condition) {
        return condition.badCells() + (condition.badCells() == 1 ? " cell" : " cells");
    }

    private static String packs(long count) {
        return count + (count == 1 ? " pack" : " packs");
    }
}
