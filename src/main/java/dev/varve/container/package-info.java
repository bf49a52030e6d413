/**
 * Finds where deflate streams start in gzip, zip and PDF files, in PostgreSQL's custom dumps, and in such files inside
 * a tar. It reads front to back and trusts nothing. What it finds is a guess, which costs only time if it is wrong.
 */
@NullMarked
package dev.varve.container;

import org.jspecify.annotations.NullMarked;
