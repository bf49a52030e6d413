/** Inodes, folder entries and extended attributes: their rows in the index, and their limits. */
@NullMarked
package dev.varve.namespace.inode;

import org.jspecify.annotations.NullMarked;
