/**
 * Objects whose deflate streams are stored inflated, so that the text inside gzip, zip and PDF files is deduplicated.
 * Such an object has the fingerprint that its bytes would have as a plain one, and reads back bit for bit.
 */
@NullMarked
package dev.varve.dedup.unpack;

import org.jspecify.annotations.NullMarked;
