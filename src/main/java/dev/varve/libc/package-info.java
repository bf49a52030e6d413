/** The calls into the C library that Java lacks. Host names are raw bytes here, so none is lost to a character set. */
@NullMarked
package dev.varve.libc;

import org.jspecify.annotations.NullMarked;
