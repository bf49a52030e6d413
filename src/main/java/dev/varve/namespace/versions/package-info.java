/** Work on the former versions at and beneath a path: listing, locking, purging and expiry. */
@NullMarked
package dev.varve.namespace.versions;

import org.jspecify.annotations.NullMarked;
