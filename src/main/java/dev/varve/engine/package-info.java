/**
 * Opens a volume. It wires the lower layers together for the Java API, the mount and the commands, and decides
 * whether a change may begin.
 */
@NullMarked
package dev.varve.engine;

import org.jspecify.annotations.NullMarked;
