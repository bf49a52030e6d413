/**
 * A bucket on a server that speaks S3. Only this package uses the AWS SDK, and only a volume with a remote loads it.
 */
@NullMarked
package dev.varve.storage.s3;

import org.jspecify.annotations.NullMarked;
