/**
 * Turns byte streams into objects and back. {@link ObjectStore} wires the sub-packages together; from the bottom up
 * they are {@code segments}, {@code object}, {@code read}, {@code write} and one for each further kind of object.
 */
@NullMarked
package dev.varve.dedup;

import org.jspecify.annotations.NullMarked;
