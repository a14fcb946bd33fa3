"""One reader for each kind of workbook. Each fills a `Sheet`."""
