package dev.varve.transfer.stamp;

import dev.varve.namespace.path.Name;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A host file that may be unchanged since the previous generation.
 *
 * @param name its name in that generation; null if it is the top of the import
 */
@SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
public record Candidate(@Nullable Name name, Instant modified, byte[] stamp) {}
