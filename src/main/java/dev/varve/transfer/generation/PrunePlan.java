package dev.varve.transfer.generation;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.index.Counter;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Walk;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Decides which entries of a folder stay. It changes nothing. */
public final class PrunePlan {
    /** All entries are held in memory, at about half a KiB each. */
    private static final int MAX_ENTRIES = 100_000;

    /** A name in local time is less than this far ahead of UTC. */
    private static final Duration ZONES = Duration.ofDays(1);

    /** The last digit of 0001 or 000001. */
    private static final Pattern FIRST_PART = Pattern.compile("(?<=\\D000|\\D00000)1(?!\\d)");

    private final Engine engine;
    private final Namespace namespace;
    private final boolean byModified;
    private final Instant now;
    private final Map<String, List<Dated>> series = new TreeMap<>();
    private final List<Generation> undated = new ArrayList<>();

    private record Dated(Node node, OffsetDateTime time) {}

    private PrunePlan(Engine engine, boolean byModified) {
        this.engine = engine;
        this.namespace = engine.namespace();
        this.byModified = byModified;
        this.now = namespace.clock().now();
    }

    /** Returns each series from its newest generation to its oldest, and then the entries that have no time. */
    public static List<Generation> of(Engine engine, VolumePath folder, KeepRules rules, boolean byModified)
            throws IOException {
        PrunePlan plan = new PrunePlan(engine, byModified);
        Node top = engine.namespace().lookup(folder);
        List<Entry> entries = engine.namespace().entries(top).next(MAX_ENTRIES + 1);
        if (entries.size() > MAX_ENTRIES) {
            throw folder.failure(
                    Reason.TOO_LARGE, "it has over " + MAX_ENTRIES + " entries, the most that prune takes");
        }
        for (Entry entry : entries) {
            plan.add(top.child(entry));
        }
        List<Generation> generations = new ArrayList<>();
        for (List<Dated> members : plan.series.values()) {
            if (!byModified) {
                plan.setPartsAside(members);
            }
            if (!members.isEmpty()) {
                plan.decide(members, rules, generations);
            }
        }
        generations.addAll(plan.undated);
        return generations;
    }

    private void add(Node node) throws IOException {
        Name name = node.path().name();
        DatedName dated = DatedName.of(name);
        OffsetDateTime time = byModified ? modified(node) : dated == null ? null : dated.time();
        if (time == null) {
            String why = !byModified && DatedName.isAmbiguous(name) ? "ambiguous date" : "no date";
            undated.add(new Generation(node.path(), null, List.of(why)));
            return;
        }
        // Names such as "mon" and "tue" have nothing in common but that they have no number.
        String pattern = DatedName.seriesOf(name);
        // Neither a link called "latest" nor a date from a wrong clock may push the real generations out.
        String key = (pattern.contains("/") ? pattern : "") + '\0' + node.type() + (isAhead(time) ? "" : " so far");
        series.computeIfAbsent(key, unused -> new ArrayList<>()).add(new Dated(node, time));
    }

    /**
     * Names that end in 0001 and 0002 are as likely to be the parts of one dump as two dumps a minute apart, and a dump
     * without one of its parts is of no use. So all entries of such a day stay.
     */
    private void setPartsAside(List<Dated> members) {
        Set<String> names = new HashSet<>();
        members.forEach(member -> names.add(text(member)));
        Set<LocalDate> days = new HashSet<>();
        for (Dated member : members) {
            Matcher first = FIRST_PART.matcher(text(member));
            if (first.find() && (names.contains(first.replaceAll("0")) || names.contains(first.replaceAll("2")))) {
                days.add(member.time.toLocalDate());
            }
        }
        Predicate<Dated> isPart = member -> days.contains(member.time.toLocalDate());
        members.stream()
                .filter(isPart)
                .forEach(part -> undated.add(new Generation(part.node.path(), null, List.of("ambiguous date"))));
        members.removeIf(isPart);
    }

    private static String text(Dated member) {
        return DatedName.text(member.node.path().name());
    }

    private boolean isAhead(OffsetDateTime time) {
        return time.toInstant().isAfter(now.plus(ZONES));
    }

    private @Nullable OffsetDateTime modified(Node node) throws IOException {
        try {
            return namespace.stat(node).modified().atOffset(ZoneOffset.UTC);
        } catch (DateTimeException beyondTheCalendar) {
            return null;
        }
    }

    private void decide(List<Dated> members, KeepRules rules, List<Generation> into) throws IOException {
        // The sort is stable, so of equal times the last name counts as the newest.
        members.sort(Comparator.comparing(member -> member.time.toInstant()));
        Collections.reverse(members);
        List<List<String>> reasons =
                rules.reasons(members.stream().map(Dated::time).toList(), now);
        for (int at = 0; at < members.size(); at++) {
            Dated member = members.get(at);
            if (isAhead(member.time) && !reasons.get(at).isEmpty()) {
                reasons.get(at).add("dated in the future");
            }
            String obstacle = reasons.get(at).isEmpty() ? obstacle(member.node) : null;
            into.add(new Generation(
                    member.node.path(),
                    member.time.toInstant(),
                    obstacle == null ? reasons.get(at) : List.of(obstacle)));
        }
    }

    /** What forbids deleting all of a generation, if anything. A part of one would be of no use. */
    private @Nullable String obstacle(Node generation) throws IOException {
        boolean writers = namespace.files().hasWriters();
        if (!writers && engine.index().count(Counter.EVER_PROTECTED) == 0) {
            return null;
        }
        Walk walk = namespace.walk(generation);
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            try {
                namespace.names().checkDeletable(step.node());
                // With versions, a retained file could be deleted, but would only be hidden.
                if (namespace.state(namespace.stat(step.node())) == FileState.LOCKED) {
                    return "locked";
                }
                if (writers) {
                    namespace.names().checkClosed(step.node());
                }
            } catch (VarveException e) {
                if (e.reason() == Reason.REFUSED || e.reason() == Reason.BUSY) {
                    return e.reason() == Reason.BUSY ? "being written" : "locked";
                }
                if (e.reason() != Reason.NOT_FOUND) {
                    throw e;
                }
            }
        }
        return null;
    }
}
