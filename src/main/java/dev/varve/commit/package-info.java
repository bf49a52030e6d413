/**
 * Makes changes durable and keeps the index equal to the journal: group commit, checkpoints, recovery and replay. It
 * also has the few operations by which maintenance may remove anything.
 */
@NullMarked
package dev.varve.commit;

import org.jspecify.annotations.NullMarked;
