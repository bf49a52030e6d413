/** The commands that say where space goes and what would free it: du, report, sketch and plan. */
@NullMarked
package dev.varve.cli.capacity;

import org.jspecify.annotations.NullMarked;
