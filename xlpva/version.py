"""The release, and the layout version that its workbooks carry."""

VERSION = "0.2.0"
WORKBOOK_FORMAT = 2
