/** Names, paths and globs. They are bytes, as on Linux, and know nothing of a volume. */
@NullMarked
package dev.varve.namespace.path;

import org.jspecify.annotations.NullMarked;
