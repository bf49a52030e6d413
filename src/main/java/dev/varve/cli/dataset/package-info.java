/** The dataset command and its subcommands, which generate test data. */
@NullMarked
package dev.varve.cli.dataset;

import org.jspecify.annotations.NullMarked;
