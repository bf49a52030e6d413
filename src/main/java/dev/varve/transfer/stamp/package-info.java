/**
 * Tells that a host file is unchanged without opening it. A <i>stamp</i> is what the host says of a file, and is
 * different after any change. A <i>token</i> is a hash of a stamp and of what was stored when the file had that stamp.
 * Every import leaves its tokens in a file of no value. A later one looks for the token of a file's present stamp and
 * the previous generation's content. A token is true for ever, so nothing that happens to a volume can make it wrong.
 */
@NullMarked
package dev.varve.transfer.stamp;

import org.jspecify.annotations.NullMarked;
