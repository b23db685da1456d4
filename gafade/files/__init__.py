"""From bytes to tables: folders and archives, encodings, delimited text, workbooks, Parquet and MATLAB files."""
