/**
 * Keeps a volume in a bucket. One writer uploads packs, then journal files, then a head that makes them count; any
 * number of followers apply what the newest head names. The folder keeps the journal, the index and a bounded cache.
 */
@NullMarked
package dev.varve.mirror;

import org.jspecify.annotations.NullMarked;
