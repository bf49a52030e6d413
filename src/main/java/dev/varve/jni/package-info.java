/** Finds a place from which the native libraries that jars carry can be loaded, and leaves nothing there. */
@NullMarked
package dev.varve.jni;

import org.jspecify.annotations.NullMarked;
