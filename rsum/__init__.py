"""One station site, by the rules of the ROADEF/EURO 2014 challenge: matching, platforms and routing."""

from rsum.files import read_instance, write_instance
from rsum.instance import Instance

__all__ = ["Instance", "read_instance", "write_instance"]
