/**
 * The varve command: one class per subcommand, listed in {@link dev.varve.cli.Commands}. It is the only package that prints or exits.
 */
@NullMarked
package dev.varve.cli;

import org.jspecify.annotations.NullMarked;
