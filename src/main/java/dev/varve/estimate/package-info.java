/**
 * Tells what files of the host would take up before anything is stored. {@link dev.varve.estimate.Estimator} draws a
 * size-weighted sample and counts its copies in one scan; {@link dev.varve.estimate.Analyzer} compares four kinds of
 * deduplication exactly, by sorting fingerprints on disk.
 */
@NullMarked
package dev.varve.estimate;

import org.jspecify.annotations.NullMarked;
