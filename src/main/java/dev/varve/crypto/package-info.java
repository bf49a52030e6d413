/** The ciphers of an encrypted volume, and the one way in which it seals bytes. No algorithm is implemented here. */
@NullMarked
package dev.varve.crypto;

import org.jspecify.annotations.NullMarked;
