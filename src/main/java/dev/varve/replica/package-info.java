/**
 * Makes and updates replicas, and repairs a volume from another copy. The {@link dev.varve.replica.Replicator} and the
 * {@link dev.varve.replica.Restorer} run where the volume is open. They reach the other copy through a {@link
 * dev.varve.replica.Target}, which deals only in files and their checksums, and may be in another process.
 */
@NullMarked
package dev.varve.replica;

import org.jspecify.annotations.NullMarked;
