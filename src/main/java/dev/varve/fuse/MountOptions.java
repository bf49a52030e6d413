package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** The options of a mount. Only those are accepted that leave the write-once rules and the permission checks whole. */
public final class MountOptions {
    private static final List<String> FLAGS = List.of(
            "allow_other",
            "allow_root",
            "ro",
            "rw",
            "suid",
            "nosuid",
            "dev",
            "nodev",
            "exec",
            "noexec",
            "sync",
            "async",
            "dirsync",
            "atime",
            "noatime",
            "default_permissions");

    /** An SELinux label. Its categories may have commas, and it is then in quotes. */
    private static final Pattern CONTEXT = Pattern.compile("(fs|def|root)?context=([\\w:.-]+|\"[\\w:.,-]+\")");

    private static final Pattern TIMEOUT = Pattern.compile("(attr|entry|negative)_timeout=[0-9]{1,6}(\\.[0-9]{1,9})?");

    /** With {@code hard_remove} libfuse invents no names for deleted files; {@link Nodes} keeps them reachable. */
    private static final String ALWAYS = "subtype=varve,default_permissions,use_ino,big_writes,hard_remove";

    /** The kernel's default lets 12 reads that wait for a bucket hold up all others. */
    private static final String BACKGROUND = "max_background=1024";

    private final Set<String> chosen;

    private MountOptions(Set<String> chosen) {
        this.chosen = chosen;
    }

    /** Parses options that are separated by commas. */
    public static MountOptions parse(String text) throws VarveException {
        Set<String> chosen = new LinkedHashSet<>();
        for (String option : split(text)) {
            if (!option.isEmpty()
                    && !FLAGS.contains(option)
                    && !CONTEXT.matcher(option).matches()
                    && !TIMEOUT.matcher(option).matches()) {
                throw new VarveException(
                        Reason.INVALID,
                        "'" + option + "' is not an option of a Varve mount; those are " + String.join(", ", FLAGS)
                                + ", context=LABEL, and attr_timeout, entry_timeout and negative_timeout with =SECONDS");
            }
            // Of two that disagree, the later one counts.
            chosen.remove(option);
            chosen.add(option);
        }
        chosen.remove("");
        for (List<String> pair : List.of(List.of("ro", "rw"), List.of("allow_other", "allow_root"))) {
            if (chosen.containsAll(pair)) {
                throw new VarveException(Reason.INVALID, String.join(" and ", pair) + " exclude each other");
            }
        }
        return new MountOptions(chosen);
    }

    /** Splits options at the commas that are not between double quotes. */
    public static List<String> split(String text) {
        return List.of(text.split(",(?![^\"=]*\"(,|$))", -1));
    }

    public boolean isReadOnly() {
        return chosen.contains("ro");
    }

    /** Whether a call that changes a folder returns only when that is durable. The kernel leaves this to the mount. */
    boolean syncsFolders() {
        List<String> all = List.copyOf(chosen);
        return chosen.contains("dirsync") || all.indexOf("sync") > all.indexOf("async");
    }

    /** The value of {@code attr_timeout} or {@code entry_timeout}. */
    Duration timeout(String name) {
        Duration timeout = Duration.ofSeconds(1);
        for (String option : chosen) {
            if (option.startsWith(name + "=")) {
                BigDecimal seconds = new BigDecimal(option.substring(name.length() + 1));
                timeout = Duration.ofNanos(seconds.movePointRight(9).longValue());
            }
        }
        return timeout;
    }

    boolean admitsOthers() {
        return chosen.contains("allow_other") || chosen.contains("allow_root");
    }

    /** All options for libfuse. The mount is named after its volume, which is how unmounting finds that. */
    byte[] encode(Path volume) {
        List<String> all = new ArrayList<>();
        chosen.forEach(option -> all.add(option.replace(",", "\\,")));
        all.add(ALWAYS);
        all.add(BACKGROUND);
        all.add("fsname=" + volume.toString().replace("\\", "\\\\").replace(",", "\\,"));
        return String.join(",", all).getBytes(UTF_8);
    }
}
