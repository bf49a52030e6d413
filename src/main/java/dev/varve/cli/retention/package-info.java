/** The commands for the write-once rules: retain, hold, log and clock. */
@NullMarked
package dev.varve.cli.retention;

import org.jspecify.annotations.NullMarked;
