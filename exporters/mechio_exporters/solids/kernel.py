"""What writing and reading STEP with OpenCascade have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from OCP.Message import Message
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_DocumentTool


def new_document() -> Any:
    """An empty assembly document in millimetres."""
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    return document


@contextmanager
def silence() -> Iterator[None]:
    """OpenCascade prints its progress on standard output, where results belong."""
    messenger = Message.DefaultMessenger_s()
    printers = list(messenger.Printers())
    for printer in printers:
        messenger.RemovePrinter(printer)
    try:
        yield
    finally:
        for printer in printers:
            messenger.AddPrinter(printer)
