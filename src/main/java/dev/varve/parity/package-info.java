/**
 * Reed-Solomon parity beside each pack: writing it, reading through damage with it, and mending packs from it. It works
 * on a pack's stored bytes, and understands nothing in them.
 */
@NullMarked
package dev.varve.parity;

import org.jspecify.annotations.NullMarked;
