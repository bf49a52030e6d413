/** The tree of folders and its one lock. Look-ups, walks, the steps of a change and repairs are here. */
@NullMarked
package dev.varve.namespace.tree;

import org.jspecify.annotations.NullMarked;
