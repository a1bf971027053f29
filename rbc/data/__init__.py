"""Quarterly data, from the United States or from a file of your own, and the business-cycle facts in them."""

from rbc.data.cycles import facts
from rbc.data.errors import DataError
from rbc.data.reader import read
from rbc.data.united_states import us

__all__ = ["DataError", "facts", "read", "us"]
