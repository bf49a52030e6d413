/**
 * The entry point of the varve command, the list of its subcommands, and the manual made from that list. The
 * subcommands are in sub-packages by subject. Only this package and those beneath it print or exit.
 */
@NullMarked
package dev.varve.cli;

import org.jspecify.annotations.NullMarked;
