/** The mount and umount commands, and the process that serves a mount. */
@NullMarked
package dev.varve.cli.mount;

import org.jspecify.annotations.NullMarked;
