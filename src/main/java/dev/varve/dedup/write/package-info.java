/**
 * Writes plain objects. A stream is cut into segments and resolved top-down against what is stored: as a whole
 * object, then as segments, then as blocks and deviations.
 */
@NullMarked
package dev.varve.dedup.write;

import org.jspecify.annotations.NullMarked;
