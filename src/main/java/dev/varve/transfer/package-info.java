/**
 * Import and export. A tree travels as calls on a {@link dev.varve.transfer.TreeSink}, from a reader of the host or of
 * a volume to a writer of the other, in bounded memory. The two ends may be in different processes.
 */
@NullMarked
package dev.varve.transfer;

import org.jspecify.annotations.NullMarked;
