/**
 * The mount: jnr-fuse's callbacks translated into calls on the name space, and the host's side of mounting and
 * unmounting. libfuse names files by path, so the session that feeds it also tells the kernel which inode is which.
 */
@NullMarked
package dev.varve.fuse;

import org.jspecify.annotations.NullMarked;
