package dev.varve.cli.mount;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import dev.varve.cli.command.Arguments;
import dev.varve.cli.command.Logging;
import dev.varve.crypto.Encryption;
import dev.varve.engine.SealedLines;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A mount's log: a file in the volume's folder, and one older file beside it. Unlike logback's own appenders it makes
 * no file before there is something to say, and takes up writing again as soon as a full disk has room.
 */
public final class MountLog extends AppenderBase<ILoggingEvent> {
    static final String NAME = SealedLines.FILE;
    static final long MAX_SIZE = 1 << 20;

    private static final String VOLUME = "varve.log.volume";

    private static final AtomicReference<@Nullable Encryption> ENCRYPTION = new AtomicReference<>();

    /** Sends the log to the volume's folder as well as to standard error. Call it before anything is logged. */
    static void install(Path volume) {
        Logging.forService();
        System.setProperty("logback.configurationFile", "dev/varve/cli/logback-mount.xml");
        System.setProperty(VOLUME, volume.toString());
    }

    /** Call it as soon as the volume is open. No earlier message can name anything that is in it. */
    static void sealWith(@Nullable Encryption keys) {
        ENCRYPTION.set(keys);
    }

    /** Adds an error to the file alone. */
    static void noteFailure(Path volume, String message) {
        write(volume, "ERROR", Arguments.display(message));
    }

    @Override
    protected void append(ILoggingEvent event) {
        StringBuilder text = new StringBuilder(Arguments.display(event.getFormattedMessage()));
        if (event.getThrowableProxy() != null) {
            ThrowableProxyUtil.asString(event.getThrowableProxy())
                    .lines()
                    .forEach(frame -> text.append("\n    ").append(Arguments.display(frame.strip())));
        }
        write(Path.of(System.getProperty(VOLUME)), event.getLevel().toString(), text.toString());
    }

    private static synchronized void write(Path volume, String level, String message) {
        Path file = volume.resolve(NAME);
        String start = Instant.now().truncatedTo(ChronoUnit.MILLIS) + " " + level;
        Encryption keys = ENCRYPTION.get();
        byte[] bytes = ((keys == null ? start + " " + message : SealedLines.seal(keys.keys(), start, message)) + "\n")
                .getBytes(UTF_8);
        try {
            if (file.toFile().length() + bytes.length > MAX_SIZE) {
                Files.move(file, volume.resolve(SealedLines.OLDER_FILE), StandardCopyOption.REPLACE_EXISTING);
            }
            Files.write(file, bytes, StandardOpenOption.CREATE, StandardOpenOption.APPEND, LinkOption.NOFOLLOW_LINKS);
        } catch (IOException ignored) {
            // A full or read-only disk costs the line and nothing else.
        }
    }
}
