package dev.varve.control;

/** A small request of the Java API: it streams nothing, and ends with one result. */
public sealed interface Operation<R> extends Request<Request.None, R> permits Query, Edit, Upload, FileOperation {}
