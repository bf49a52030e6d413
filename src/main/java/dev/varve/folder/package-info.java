/**
 * A volume's folder on the host: its configuration, its lock, its files and the free space on its disk.
 */
@NullMarked
package dev.varve.folder;

import org.jspecify.annotations.NullMarked;
