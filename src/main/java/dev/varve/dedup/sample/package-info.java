/**
 * Samples what each object needs of the store. Capacity reports are estimated from these samples.
 */
@NullMarked
package dev.varve.dedup.sample;

import org.jspecify.annotations.NullMarked;
