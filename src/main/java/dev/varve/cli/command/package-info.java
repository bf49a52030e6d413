/** What every subcommand is built from: its syntax and parsed input, the console, progress and exit codes. */
@NullMarked
package dev.varve.cli.command;

import org.jspecify.annotations.NullMarked;
