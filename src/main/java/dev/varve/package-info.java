/** Varve, a write-once, deduplicating file system. This package holds the error type and the file states that every layer uses. */
@NullMarked
package dev.varve;

import org.jspecify.annotations.NullMarked;
