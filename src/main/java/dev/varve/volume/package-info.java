/** The Java API: {@link dev.varve.volume.Volume} opens a volume inside an application and stores and fetches documents. Its sub-packages are the engine behind it and are no part of the API. */
@NullMarked
package dev.varve.volume;

import org.jspecify.annotations.NullMarked;
