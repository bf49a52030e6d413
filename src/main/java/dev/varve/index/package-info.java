/** The index: a projection of packs and journal in RocksDB, beneath the changes that are not yet committed. Only this package imports RocksDB. */
@NullMarked
package dev.varve.index;

import org.jspecify.annotations.NullMarked;
