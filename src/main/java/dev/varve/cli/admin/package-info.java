/** The commands that set up and maintain a volume: init, remote, stats, gc, check and reindex. */
@NullMarked
package dev.varve.cli.admin;

import org.jspecify.annotations.NullMarked;
