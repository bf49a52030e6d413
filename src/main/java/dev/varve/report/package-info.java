/**
 * The HTML report: one file with its style, script and data. Names reach the page only as JSON strings, and the
 * document only as text nodes; its content security policy forbids the network and any other script.
 */
@NullMarked
package dev.varve.report;

import org.jspecify.annotations.NullMarked;
