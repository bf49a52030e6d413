/**
 * Stored objects and their rows in the index. An object is a list of segments, or a composite of parts that each are
 * such a list.
 */
@NullMarked
package dev.varve.dedup.object;

import org.jspecify.annotations.NullMarked;
