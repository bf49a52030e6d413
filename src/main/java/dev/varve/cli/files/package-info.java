/** The commands that copy, list, compare, move and delete files. */
@NullMarked
package dev.varve.cli.files;

import org.jspecify.annotations.NullMarked;
