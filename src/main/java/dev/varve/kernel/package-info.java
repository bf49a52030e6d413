/** The inner loops, each in C and as a Java twin with identical output, and the calls into the C library. */
@NullMarked
package dev.varve.kernel;

import org.jspecify.annotations.NullMarked;
