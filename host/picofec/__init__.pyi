# The public API. `__init__.py` reads this list, and imports each name when it is first used.

from . import theory as theory
from .algebra.bits import Bits as Bits
from .boards.board import Board as Board
from .flashing import Flashed as Flashed, flash as flash
from .flashing.survey import Finding as Finding
from .verification.verdict import Mismatch as Mismatch, Verdict as Verdict
from .channels import Channel as Channel, channel as channel
from .codes import Code as Code, Decoded as Decoded, Status as Status, code as code
from .conformance import Conformance as Conformance, conform as conform
from .errors import DataError as DataError, InputError as InputError, InputWarning as InputWarning
from .errors import DeliveryError as DeliveryError
from .errors import RestartError as RestartError
from .errors import LimitError as LimitError, MismatchError as MismatchError
from .errors import PicofecError as PicofecError, UnavailableError as UnavailableError
from .advice import advise as advise
from .advice.one_way import OneWayAdvice as OneWayAdvice, advise_one_way as advise_one_way
from .advice.search import Advice as Advice
from .timing import bench as bench
from .timing.figures import Timings as Timings
from .identification import Identification as Identification, Match as Match
from .identification import identify as identify
from .serial_tools.pipe import Piped as Piped, pipe as pipe
from .serial_tools.file_transfer import TransferredFile as TransferredFile
from .serial_tools.file_transfer import UnconfirmedFile as UnconfirmedFile
from .serial_tools.file_transfer import receive_file as receive_file, send_file as send_file
from .serial_tools.probe import Probed as Probed, probe as probe
from .verification.selftest import Proof as Proof, selftest as selftest
from .sweeps import Point as Point, sweep as sweep
from .sweeps.results import Results as Results
from .explain import explanation as explanation
from .explain.page import Page as Page
from .exporting import Exported as Exported, export as export
from .exporting.connection import ExportedConnection as ExportedConnection
from .exporting.connection import export_connection as export_connection
from .exporting.erasure import ExportedErasure as ExportedErasure
from .exporting.erasure import export_erasure as export_erasure
from .serial_tools.inspection import Inspection as Inspection, inspect as inspect
from .listing import list_codes as list_codes
from .packets import Framer as Framer, Packet as Packet, Port as Port
from .packets.connection import Bus as Bus, Connection as Connection
from .packets.connection import ConnectionStats as ConnectionStats
from .packets.datagrams import DatagramDecoder as DatagramDecoder
from .packets.datagrams import DatagramEncoder as DatagramEncoder
from .codes.erasure import ErasureCode as ErasureCode
from .serial_tools.line import Line as Line, SimulatedLine as SimulatedLine
from .serial_tools.line import Transmission as Transmission, line as line
from .service.client import CheckedDecoded as CheckedDecoded, Checksum as Checksum, Client as Client
from .service.client import Encoded as Encoded, Outcome as Outcome
from .service.daemon import serve as serve
from .service.remote import connect as connect, list_boards as list_boards
from .check_digits import check_digit as check_digit
from .check_digits.checking import CheckedList as CheckedList, CheckedNumber as CheckedNumber
from .check_digits.detection import SchemeProperties as SchemeProperties
from .compression.whole_files import CompressionResult as CompressionResult
from .compression.whole_files import compress as compress, decompress as decompress
from .theory.analysis import analyse as analyse
from .theory.measures import Measures as Measures, entropy as entropy
from .theory.properties import Properties as Properties
from .transfer import Checksums as Checksums, EncodedMessage as EncodedMessage
from .transfer import checksum as checksum, decode as decode, encode as encode, send as send
from .transfer.delivery import Delivery as Delivery

__version__: str
