/** Turns byte streams into objects and back. Writing resolves each object top-down against what is stored, as segments, blocks and deviations; reading rebuilds segments from their recipes and verifies each. */
@NullMarked
package dev.varve.dedup;

import org.jspecify.annotations.NullMarked;
