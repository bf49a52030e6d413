/**
 * A volume as a {@link java.nio.file.FileSystem}. It behaves as the default file system does on a mount, write-once
 * rules included, and does all its work through a {@link dev.varve.control.Session}.
 */
@NullMarked
package dev.varve.nio;

import org.jspecify.annotations.NullMarked;
