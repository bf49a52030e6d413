/** The inner loops: cuts, SHA-256 and finding shared runs. Each exists in C and in Java, with identical output. */
@NullMarked
package dev.varve.vector;

import org.jspecify.annotations.NullMarked;
