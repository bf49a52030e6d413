/** The Merkle tree of SHA-256 fingerprints: blocks, segments and objects, each level with a tag of its own. */
@NullMarked
package dev.varve.fingerprint;

import org.jspecify.annotations.NullMarked;
