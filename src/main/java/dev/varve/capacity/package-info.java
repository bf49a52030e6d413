/**
 * Answers who uses a volume's space, what deleting would free, and what moving would cost. All answers come from a
 * {@link dev.varve.capacity.Sketch}: a content-chosen sample, read from the rows that the engine keeps, from a walk of
 * everything, or from a file.
 */
@NullMarked
package dev.varve.capacity;

import org.jspecify.annotations.NullMarked;
