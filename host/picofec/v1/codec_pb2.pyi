from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Engine(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ENGINE_UNSPECIFIED: _ClassVar[Engine]
    ENGINE_PIO: _ClassVar[Engine]
    ENGINE_CPU: _ClassVar[Engine]

class Status(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STATUS_UNSPECIFIED: _ClassVar[Status]
    STATUS_CLEAN: _ClassVar[Status]
    STATUS_CORRECTED: _ClassVar[Status]
    STATUS_DETECTED: _ClassVar[Status]
    STATUS_UNDETECTED: _ClassVar[Status]

class Operation(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    OPERATION_UNSPECIFIED: _ClassVar[Operation]
    OPERATION_ENCODE: _ClassVar[Operation]
    OPERATION_DECODE: _ClassVar[Operation]
    OPERATION_CHECKSUM: _ClassVar[Operation]
    OPERATION_PACK: _ClassVar[Operation]
    OPERATION_UNPACK: _ClassVar[Operation]
ENGINE_UNSPECIFIED: Engine
ENGINE_PIO: Engine
ENGINE_CPU: Engine
STATUS_UNSPECIFIED: Status
STATUS_CLEAN: Status
STATUS_CORRECTED: Status
STATUS_DETECTED: Status
STATUS_UNDETECTED: Status
OPERATION_UNSPECIFIED: Operation
OPERATION_ENCODE: Operation
OPERATION_DECODE: Operation
OPERATION_CHECKSUM: Operation
OPERATION_PACK: Operation
OPERATION_UNPACK: Operation

class Bits(_message.Message):
    __slots__ = ("data", "length")
    DATA_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    length: int
    def __init__(self, data: _Optional[bytes] = ..., length: _Optional[int] = ...) -> None: ...

class Mismatch(_message.Message):
    __slots__ = ("operation", "code", "input", "board_output", "reference_output", "description", "frame")
    OPERATION_FIELD_NUMBER: _ClassVar[int]
    CODE_FIELD_NUMBER: _ClassVar[int]
    INPUT_FIELD_NUMBER: _ClassVar[int]
    BOARD_OUTPUT_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_OUTPUT_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    operation: str
    code: str
    input: Bits
    board_output: Bits
    reference_output: Bits
    description: str
    frame: int
    def __init__(self, operation: _Optional[str] = ..., code: _Optional[str] = ..., input: _Optional[_Union[Bits, _Mapping]] = ..., board_output: _Optional[_Union[Bits, _Mapping]] = ..., reference_output: _Optional[_Union[Bits, _Mapping]] = ..., description: _Optional[str] = ..., frame: _Optional[int] = ...) -> None: ...

class EncodeRequest(_message.Message):
    __slots__ = ("code", "message", "engine", "board", "frames", "sizes")
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    BOARD_FIELD_NUMBER: _ClassVar[int]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    code: str
    message: Bits
    engine: Engine
    board: str
    frames: int
    sizes: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, code: _Optional[str] = ..., message: _Optional[_Union[Bits, _Mapping]] = ..., engine: _Optional[_Union[Engine, str]] = ..., board: _Optional[str] = ..., frames: _Optional[int] = ..., sizes: _Optional[_Iterable[int]] = ...) -> None: ...

class EncodeResponse(_message.Message):
    __slots__ = ("codeword", "verified", "board", "engine", "mismatch", "unchecked", "warnings", "sizes")
    CODEWORD_FIELD_NUMBER: _ClassVar[int]
    VERIFIED_FIELD_NUMBER: _ClassVar[int]
    BOARD_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    MISMATCH_FIELD_NUMBER: _ClassVar[int]
    UNCHECKED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    codeword: Bits
    verified: bool
    board: str
    engine: str
    mismatch: Mismatch
    unchecked: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    sizes: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, codeword: _Optional[_Union[Bits, _Mapping]] = ..., verified: _Optional[bool] = ..., board: _Optional[str] = ..., engine: _Optional[str] = ..., mismatch: _Optional[_Union[Mismatch, _Mapping]] = ..., unchecked: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., sizes: _Optional[_Iterable[int]] = ...) -> None: ...

class DecodeRequest(_message.Message):
    __slots__ = ("code", "codeword", "engine", "board", "message_length", "erasures", "frames", "sizes", "message_sizes")
    CODE_FIELD_NUMBER: _ClassVar[int]
    CODEWORD_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    BOARD_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_LENGTH_FIELD_NUMBER: _ClassVar[int]
    ERASURES_FIELD_NUMBER: _ClassVar[int]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_SIZES_FIELD_NUMBER: _ClassVar[int]
    code: str
    codeword: Bits
    engine: Engine
    board: str
    message_length: int
    erasures: _containers.RepeatedScalarFieldContainer[int]
    frames: int
    sizes: _containers.RepeatedScalarFieldContainer[int]
    message_sizes: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, code: _Optional[str] = ..., codeword: _Optional[_Union[Bits, _Mapping]] = ..., engine: _Optional[_Union[Engine, str]] = ..., board: _Optional[str] = ..., message_length: _Optional[int] = ..., erasures: _Optional[_Iterable[int]] = ..., frames: _Optional[int] = ..., sizes: _Optional[_Iterable[int]] = ..., message_sizes: _Optional[_Iterable[int]] = ...) -> None: ...

class DecodeResponse(_message.Message):
    __slots__ = ("message", "verified", "board", "engine", "mismatch", "status", "corrected", "unchecked", "warnings", "statuses", "sizes")
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    VERIFIED_FIELD_NUMBER: _ClassVar[int]
    BOARD_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    MISMATCH_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    CORRECTED_FIELD_NUMBER: _ClassVar[int]
    UNCHECKED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    STATUSES_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    message: Bits
    verified: bool
    board: str
    engine: str
    mismatch: Mismatch
    status: Status
    corrected: _containers.RepeatedScalarFieldContainer[int]
    unchecked: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    statuses: _containers.RepeatedScalarFieldContainer[Status]
    sizes: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, message: _Optional[_Union[Bits, _Mapping]] = ..., verified: _Optional[bool] = ..., board: _Optional[str] = ..., engine: _Optional[str] = ..., mismatch: _Optional[_Union[Mismatch, _Mapping]] = ..., status: _Optional[_Union[Status, str]] = ..., corrected: _Optional[_Iterable[int]] = ..., unchecked: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., statuses: _Optional[_Iterable[_Union[Status, str]]] = ..., sizes: _Optional[_Iterable[int]] = ...) -> None: ...

class ChecksumRequest(_message.Message):
    __slots__ = ("model", "message", "engine", "board", "previous")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    BOARD_FIELD_NUMBER: _ClassVar[int]
    PREVIOUS_FIELD_NUMBER: _ClassVar[int]
    model: str
    message: Bits
    engine: Engine
    board: str
    previous: bytes
    def __init__(self, model: _Optional[str] = ..., message: _Optional[_Union[Bits, _Mapping]] = ..., engine: _Optional[_Union[Engine, str]] = ..., board: _Optional[str] = ..., previous: _Optional[bytes] = ...) -> None: ...

class ChecksumResponse(_message.Message):
    __slots__ = ("value", "verified", "board", "engine", "mismatch", "width", "unchecked", "warnings")
    VALUE_FIELD_NUMBER: _ClassVar[int]
    VERIFIED_FIELD_NUMBER: _ClassVar[int]
    BOARD_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    MISMATCH_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    UNCHECKED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    value: bytes
    verified: bool
    board: str
    engine: str
    mismatch: Mismatch
    width: int
    unchecked: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, value: _Optional[bytes] = ..., verified: _Optional[bool] = ..., board: _Optional[str] = ..., engine: _Optional[str] = ..., mismatch: _Optional[_Union[Mismatch, _Mapping]] = ..., width: _Optional[int] = ..., unchecked: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class TransmitRequest(_message.Message):
    __slots__ = ("code", "message", "engine", "board", "channel", "seed", "retries", "packets", "max_payload", "frames", "sizes", "words")
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    BOARD_FIELD_NUMBER: _ClassVar[int]
    CHANNEL_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    RETRIES_FIELD_NUMBER: _ClassVar[int]
    PACKETS_FIELD_NUMBER: _ClassVar[int]
    MAX_PAYLOAD_FIELD_NUMBER: _ClassVar[int]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    WORDS_FIELD_NUMBER: _ClassVar[int]
    code: str
    message: Bits
    engine: Engine
    board: str
    channel: str
    seed: int
    retries: int
    packets: bool
    max_payload: int
    frames: int
    sizes: _containers.RepeatedScalarFieldContainer[int]
    words: bool
    def __init__(self, code: _Optional[str] = ..., message: _Optional[_Union[Bits, _Mapping]] = ..., engine: _Optional[_Union[Engine, str]] = ..., board: _Optional[str] = ..., channel: _Optional[str] = ..., seed: _Optional[int] = ..., retries: _Optional[int] = ..., packets: _Optional[bool] = ..., max_payload: _Optional[int] = ..., frames: _Optional[int] = ..., sizes: _Optional[_Iterable[int]] = ..., words: _Optional[bool] = ...) -> None: ...

class Words(_message.Message):
    __slots__ = ("codeword", "received", "erasures")
    CODEWORD_FIELD_NUMBER: _ClassVar[int]
    RECEIVED_FIELD_NUMBER: _ClassVar[int]
    ERASURES_FIELD_NUMBER: _ClassVar[int]
    codeword: Bits
    received: Bits
    erasures: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, codeword: _Optional[_Union[Bits, _Mapping]] = ..., received: _Optional[_Union[Bits, _Mapping]] = ..., erasures: _Optional[_Iterable[int]] = ...) -> None: ...

class TransmitResponse(_message.Message):
    __slots__ = ("message", "verified", "board", "engine", "mismatch", "status", "index", "bit_flips", "bits_sent", "retries", "seed", "unchecked", "packets", "dropped", "inserted", "statuses", "warnings", "words")
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    VERIFIED_FIELD_NUMBER: _ClassVar[int]
    BOARD_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    MISMATCH_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    BIT_FLIPS_FIELD_NUMBER: _ClassVar[int]
    BITS_SENT_FIELD_NUMBER: _ClassVar[int]
    RETRIES_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    UNCHECKED_FIELD_NUMBER: _ClassVar[int]
    PACKETS_FIELD_NUMBER: _ClassVar[int]
    DROPPED_FIELD_NUMBER: _ClassVar[int]
    INSERTED_FIELD_NUMBER: _ClassVar[int]
    STATUSES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    WORDS_FIELD_NUMBER: _ClassVar[int]
    message: Bits
    verified: bool
    board: str
    engine: str
    mismatch: Mismatch
    status: Status
    index: int
    bit_flips: int
    bits_sent: int
    retries: int
    seed: int
    unchecked: str
    packets: bool
    dropped: int
    inserted: int
    statuses: _containers.RepeatedScalarFieldContainer[Status]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    words: _containers.RepeatedCompositeFieldContainer[Words]
    def __init__(self, message: _Optional[_Union[Bits, _Mapping]] = ..., verified: _Optional[bool] = ..., board: _Optional[str] = ..., engine: _Optional[str] = ..., mismatch: _Optional[_Union[Mismatch, _Mapping]] = ..., status: _Optional[_Union[Status, str]] = ..., index: _Optional[int] = ..., bit_flips: _Optional[int] = ..., bits_sent: _Optional[int] = ..., retries: _Optional[int] = ..., seed: _Optional[int] = ..., unchecked: _Optional[str] = ..., packets: _Optional[bool] = ..., dropped: _Optional[int] = ..., inserted: _Optional[int] = ..., statuses: _Optional[_Iterable[_Union[Status, str]]] = ..., warnings: _Optional[_Iterable[str]] = ..., words: _Optional[_Iterable[_Union[Words, _Mapping]]] = ...) -> None: ...

class ApplyChannelRequest(_message.Message):
    __slots__ = ("channel", "seed", "message", "frames", "sizes", "rate")
    CHANNEL_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    RATE_FIELD_NUMBER: _ClassVar[int]
    channel: str
    seed: int
    message: Bits
    frames: int
    sizes: _containers.RepeatedScalarFieldContainer[int]
    rate: float
    def __init__(self, channel: _Optional[str] = ..., seed: _Optional[int] = ..., message: _Optional[_Union[Bits, _Mapping]] = ..., frames: _Optional[int] = ..., sizes: _Optional[_Iterable[int]] = ..., rate: _Optional[float] = ...) -> None: ...

class ApplyChannelResponse(_message.Message):
    __slots__ = ("message", "seed", "index", "frames", "sizes", "bit_flips", "dropped", "inserted", "erasures")
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    BIT_FLIPS_FIELD_NUMBER: _ClassVar[int]
    DROPPED_FIELD_NUMBER: _ClassVar[int]
    INSERTED_FIELD_NUMBER: _ClassVar[int]
    ERASURES_FIELD_NUMBER: _ClassVar[int]
    message: Bits
    seed: int
    index: int
    frames: int
    sizes: _containers.RepeatedScalarFieldContainer[int]
    bit_flips: int
    dropped: int
    inserted: int
    erasures: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, message: _Optional[_Union[Bits, _Mapping]] = ..., seed: _Optional[int] = ..., index: _Optional[int] = ..., frames: _Optional[int] = ..., sizes: _Optional[_Iterable[int]] = ..., bit_flips: _Optional[int] = ..., dropped: _Optional[int] = ..., inserted: _Optional[int] = ..., erasures: _Optional[_Iterable[int]] = ...) -> None: ...

class RunRequest(_message.Message):
    __slots__ = ("code", "input", "engine", "board", "operation", "frames", "message_length", "erased", "previous", "max_payload")
    CODE_FIELD_NUMBER: _ClassVar[int]
    INPUT_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    BOARD_FIELD_NUMBER: _ClassVar[int]
    OPERATION_FIELD_NUMBER: _ClassVar[int]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_LENGTH_FIELD_NUMBER: _ClassVar[int]
    ERASED_FIELD_NUMBER: _ClassVar[int]
    PREVIOUS_FIELD_NUMBER: _ClassVar[int]
    MAX_PAYLOAD_FIELD_NUMBER: _ClassVar[int]
    code: str
    input: Bits
    engine: Engine
    board: str
    operation: Operation
    frames: int
    message_length: int
    erased: Bits
    previous: bytes
    max_payload: int
    def __init__(self, code: _Optional[str] = ..., input: _Optional[_Union[Bits, _Mapping]] = ..., engine: _Optional[_Union[Engine, str]] = ..., board: _Optional[str] = ..., operation: _Optional[_Union[Operation, str]] = ..., frames: _Optional[int] = ..., message_length: _Optional[int] = ..., erased: _Optional[_Union[Bits, _Mapping]] = ..., previous: _Optional[bytes] = ..., max_payload: _Optional[int] = ...) -> None: ...

class RunResponse(_message.Message):
    __slots__ = ("output", "board", "engine", "warnings")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    BOARD_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    output: bytes
    board: Board
    engine: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, output: _Optional[bytes] = ..., board: _Optional[_Union[Board, _Mapping]] = ..., engine: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class ListCodesRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class CodeFamily(_message.Message):
    __slots__ = ("name", "example", "summary")
    NAME_FIELD_NUMBER: _ClassVar[int]
    EXAMPLE_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    name: str
    example: str
    summary: str
    def __init__(self, name: _Optional[str] = ..., example: _Optional[str] = ..., summary: _Optional[str] = ...) -> None: ...

class ChannelFamily(_message.Message):
    __slots__ = ("name", "example", "summary")
    NAME_FIELD_NUMBER: _ClassVar[int]
    EXAMPLE_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    name: str
    example: str
    summary: str
    def __init__(self, name: _Optional[str] = ..., example: _Optional[str] = ..., summary: _Optional[str] = ...) -> None: ...

class Preset(_message.Message):
    __slots__ = ("name", "spec", "source")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SPEC_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    name: str
    spec: str
    source: str
    def __init__(self, name: _Optional[str] = ..., spec: _Optional[str] = ..., source: _Optional[str] = ...) -> None: ...

class ListCodesResponse(_message.Message):
    __slots__ = ("families", "crc_models", "channels", "presets")
    FAMILIES_FIELD_NUMBER: _ClassVar[int]
    CRC_MODELS_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    PRESETS_FIELD_NUMBER: _ClassVar[int]
    families: _containers.RepeatedCompositeFieldContainer[CodeFamily]
    crc_models: _containers.RepeatedScalarFieldContainer[str]
    channels: _containers.RepeatedCompositeFieldContainer[ChannelFamily]
    presets: _containers.RepeatedCompositeFieldContainer[Preset]
    def __init__(self, families: _Optional[_Iterable[_Union[CodeFamily, _Mapping]]] = ..., crc_models: _Optional[_Iterable[str]] = ..., channels: _Optional[_Iterable[_Union[ChannelFamily, _Mapping]]] = ..., presets: _Optional[_Iterable[_Union[Preset, _Mapping]]] = ...) -> None: ...

class ListBoardsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Board(_message.Message):
    __slots__ = ("name", "ready", "problem", "machine", "runtime", "firmware", "id", "jobs", "kernels")
    NAME_FIELD_NUMBER: _ClassVar[int]
    READY_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    MACHINE_FIELD_NUMBER: _ClassVar[int]
    RUNTIME_FIELD_NUMBER: _ClassVar[int]
    FIRMWARE_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    JOBS_FIELD_NUMBER: _ClassVar[int]
    KERNELS_FIELD_NUMBER: _ClassVar[int]
    name: str
    ready: bool
    problem: str
    machine: str
    runtime: str
    firmware: str
    id: str
    jobs: int
    kernels: str
    def __init__(self, name: _Optional[str] = ..., ready: _Optional[bool] = ..., problem: _Optional[str] = ..., machine: _Optional[str] = ..., runtime: _Optional[str] = ..., firmware: _Optional[str] = ..., id: _Optional[str] = ..., jobs: _Optional[int] = ..., kernels: _Optional[str] = ...) -> None: ...

class ListBoardsResponse(_message.Message):
    __slots__ = ("boards",)
    BOARDS_FIELD_NUMBER: _ClassVar[int]
    boards: _containers.RepeatedCompositeFieldContainer[Board]
    def __init__(self, boards: _Optional[_Iterable[_Union[Board, _Mapping]]] = ...) -> None: ...

class ListFeaturesRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListFeaturesResponse(_message.Message):
    __slots__ = ("batches", "sizes", "decode_statuses", "words", "warnings", "apply_channel", "channels_and_presets", "frame_indexes")
    BATCHES_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    DECODE_STATUSES_FIELD_NUMBER: _ClassVar[int]
    WORDS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    APPLY_CHANNEL_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_AND_PRESETS_FIELD_NUMBER: _ClassVar[int]
    FRAME_INDEXES_FIELD_NUMBER: _ClassVar[int]
    batches: bool
    sizes: bool
    decode_statuses: bool
    words: bool
    warnings: bool
    apply_channel: bool
    channels_and_presets: bool
    frame_indexes: bool
    def __init__(self, batches: _Optional[bool] = ..., sizes: _Optional[bool] = ..., decode_statuses: _Optional[bool] = ..., words: _Optional[bool] = ..., warnings: _Optional[bool] = ..., apply_channel: _Optional[bool] = ..., channels_and_presets: _Optional[bool] = ..., frame_indexes: _Optional[bool] = ...) -> None: ...
