/** Frees what no file needs, while the volume is in use: mark, plan, dissolve dead bases, drop, compact, and delete last. Every step is an ordinary commit, so a crash at any moment loses nothing. */
@NullMarked
package dev.varve.gc;

import org.jspecify.annotations.NullMarked;
