/** Opens a volume: configuration, lock, recovery, group commit and the disk's free space. It wires the lower layers together for the Java API, the mount and the commands. */
@NullMarked
package dev.varve.volume.engine;

import org.jspecify.annotations.NullMarked;
