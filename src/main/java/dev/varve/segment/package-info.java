/** Chooses where an object is cut into segments, and the similarity features by which a segment finds a basis. Both depend on content alone. */
@NullMarked
package dev.varve.segment;

import org.jspecify.annotations.NullMarked;
