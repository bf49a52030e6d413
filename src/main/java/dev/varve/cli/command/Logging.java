package dev.varve.cli.command;

import org.slf4j.LoggerFactory;

/**
 * Points the log at standard error. Only properties are set, so logback is not loaded before the first message, and an
 * application that embeds Varve keeps its own set-up. {@code VARVE_LOG} overrides the level.
 */
public final class Logging {
    private Logging() {}

    /** Warnings, in the form of a command's other messages. */
    public static void forCommand() {
        configure("warn", "varve: %message%n");
    }

    /** Lines with a time, for a process that stays. Call it before anything is logged. */
    public static void forService() {
        configure("info", "%date{\"yyyy-MM-dd'T'HH:mm:ss.SSSXXX\"} %level %message%n");
    }

    /** Shows where a failure came from, if the user has asked for that. */
    static void trace(Throwable failure) {
        if (isDebugging()) {
            LoggerFactory.getLogger(Logging.class).debug("the failure in full:", failure);
        }
    }

    private static void configure(String level, String pattern) {
        String wanted = System.getenv("VARVE_LOG");
        boolean known = wanted != null && "|debug|info|warn|error|".contains("|" + wanted + "|");
        System.setProperty("logback.configurationFile", "dev/varve/cli/logback.xml");
        System.setProperty("varve.log.level", known ? wanted : level);
        System.setProperty("varve.log.pattern", isDebugging() ? pattern : pattern + "%nopex");
    }

    private static boolean isDebugging() {
        return "debug".equals(System.getenv("VARVE_LOG"));
    }
}
