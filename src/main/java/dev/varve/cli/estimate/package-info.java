/** The commands that predict the savings for files outside a volume: estimate and analyze. */
@NullMarked
package dev.varve.cli.estimate;

import org.jspecify.annotations.NullMarked;
