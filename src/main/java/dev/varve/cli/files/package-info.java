/** The commands that copy, list and delete files: import, export, ls and rm. */
@NullMarked
package dev.varve.cli.files;

import org.jspecify.annotations.NullMarked;
