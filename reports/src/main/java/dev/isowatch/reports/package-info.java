/** The result of a check, and its forms: text, JSON, JUnit's XML and an HTML page. */
@NullMarked
package dev.isowatch.reports;

import org.jspecify.annotations.NullMarked;
