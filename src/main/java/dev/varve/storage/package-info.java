/** Write-once files, and the framing that every such file shares: header, checksummed envelopes, varints and compression. Nothing here knows what the files hold. */
@NullMarked
package dev.varve.storage;

import org.jspecify.annotations.NullMarked;
