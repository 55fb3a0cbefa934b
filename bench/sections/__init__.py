"""The sections of bench/measure. Each is a function that yields its rows."""
