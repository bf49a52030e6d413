/**
 * The name space, through which the mount, the commands and the Java API change a volume. This package holds the
 * operations. Each takes the lock of the {@link dev.varve.namespace.tree.Tree} and applies one change.
 */
@NullMarked
package dev.varve.namespace;

import org.jspecify.annotations.NullMarked;
