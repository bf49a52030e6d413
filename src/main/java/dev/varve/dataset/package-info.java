/**
 * Generates data sets that change as real ones do, after Tarasov et al., "Generating Realistic Datasets for
 * Deduplication Analysis". A snapshot is held as a tree of chunk identifiers, and a profile of real snapshots drives
 * its mutation. Bytes are made only when a tree is written out.
 */
@NullMarked
package dev.varve.dataset;

import org.jspecify.annotations.NullMarked;
