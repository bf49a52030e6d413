/** Names, inodes, attributes and drafts, and the write-once rules that govern them. The mount, the commands and the Java API all change a volume through this package. */
@NullMarked
package dev.varve.namespace;

import org.jspecify.annotations.NullMarked;
