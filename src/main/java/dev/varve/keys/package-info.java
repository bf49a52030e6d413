/** The keys of an encrypted volume: where a user's secret comes from, and the slots through which it opens the data keys. */
@NullMarked
package dev.varve.keys;

import org.jspecify.annotations.NullMarked;
