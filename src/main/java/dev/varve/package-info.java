/**
 * Varve, a write-once, deduplicating file system. This package holds the error type and the file states that every
 * layer uses. Together with {@code dev.varve.volume} it is the Java API; all other packages are internal.
 */
@NullMarked
package dev.varve;

import org.jspecify.annotations.NullMarked;
