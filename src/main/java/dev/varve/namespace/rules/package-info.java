/** The write-once rules. They derive a file's state from the volume's policy and clock. */
@NullMarked
package dev.varve.namespace.rules;

import org.jspecify.annotations.NullMarked;
