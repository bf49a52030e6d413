/** Varve, a write-once, deduplicating file system. This package holds the one error type that every layer throws. */
@NullMarked
package dev.varve;

import org.jspecify.annotations.NullMarked;
