/**
 * The rows that remember earlier states of the name space. {@link dev.varve.namespace.history.History} writes them with
 * each change, and {@link dev.varve.namespace.history.Past} reads the tree of any moment from them.
 */
@NullMarked
package dev.varve.namespace.history;

import org.jspecify.annotations.NullMarked;
