"""The files: XML with line numbers, expressions, parameters and catalogs."""
