/**
 * The Java API: {@link dev.varve.volume.Volume} opens a volume inside an application and stores and fetches documents.
 * Later releases add to it, but change and remove nothing. The sub-packages are the engine behind it and no part of
 * the API.
 */
@NullMarked
package dev.varve.volume;

import org.jspecify.annotations.NullMarked;
