/**
 * The Java API: {@link dev.varve.volume.Volume} opens a volume inside an application and stores and fetches documents.
 * Later releases add to it, but change and remove nothing. Apart from {@link dev.varve}, no other package is part of
 * the API.
 */
@NullMarked
package dev.varve.volume;

import org.jspecify.annotations.NullMarked;
