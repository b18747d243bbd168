"""The paths from which scripts for TVBO import its classes."""
