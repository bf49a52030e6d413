/**
 * The kind of object that generalized deduplication makes. The high and the low bits of its numbers are stored as
 * separate parts, so that noise in the low bits does not keep the high bits from being shared.
 */
@NullMarked
package dev.varve.dedup.split;

import org.jspecify.annotations.NullMarked;
