/** The entries of a folder as generations of a backup: the dates in their names, and which of them to keep. */
@NullMarked
package dev.varve.transfer.generation;

import org.jspecify.annotations.NullMarked;
