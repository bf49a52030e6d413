/**
 * Stored segments, by number: where each is, whether it is intact, and how it is rebuilt, moved and healed. Nothing
 * here knows which objects use a segment.
 */
@NullMarked
package dev.varve.dedup.segments;

import org.jspecify.annotations.NullMarked;
