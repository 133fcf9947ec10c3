"""Files and arrays in, arrays out. Knows no SQL and no HTTP."""
