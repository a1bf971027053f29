"""The numbers that the book prints, with the known discrepancies. They are for comparison: no result uses them."""

from rbc.printed.records import Erratum, Record, errata, record, records

__all__ = ["Erratum", "Record", "errata", "record", "records"]
