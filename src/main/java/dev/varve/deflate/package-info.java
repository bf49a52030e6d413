/**
 * Takes a deflate stream apart into its text and a short description, and puts the very same bits together again. It
 * works on spans of about a MiB, each of which needs only the 32 KiB of text before it. No zlib is involved.
 */
@NullMarked
package dev.varve.deflate;

import org.jspecify.annotations.NullMarked;
