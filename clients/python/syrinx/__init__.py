"""Drive syrinxd, and read its records, with NumPy arrays."""

from .client import Client, Sound, Subscription
from .link import NoAnswer, Refused
from .nwb import write_nwb
from .record import Record, Run, Track, load_record
from .records import Records, load_records

__all__ = [
    "Client",
    "NoAnswer",
    "Record",
    "Records",
    "Refused",
    "Run",
    "Sound",
    "Subscription",
    "Track",
    "load_record",
    "load_records",
    "write_nwb",
]
