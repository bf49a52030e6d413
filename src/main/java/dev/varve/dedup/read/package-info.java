/**
 * Reads plain objects. Segments are rebuilt ahead of the reader, and each is verified before it is handed over.
 */
@NullMarked
package dev.varve.dedup.read;

import org.jspecify.annotations.NullMarked;
