"""One module for each format of logger file, each with an `open_file(source)`."""
