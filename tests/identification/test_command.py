import pytest

from picofec import InputWarning, code, identify
from picofec.captures import frames
from support import picofec

FRAMES = [
    bytes.fromhex(each) for each in ("01030000000AC5CD", "1103006B00037687", "010402FFFFB880")
]


def lines(show, above="", below=""):
    return above + "".join(f"{show(frame)}\n" for frame in FRAMES) + below


def spaced(frame):
    return frame.hex(" ").upper()


def marked(frame):
    return ", ".join(f"0x{byte:02X}" for byte in frame)


PASTES = [
    lines(lambda frame: f"[0 00:00:01.250] {spaced(frame)}"),
    lines(bytes.hex),
    lines(spaced, "Frames from the meter\n\n# second try\n"),
    lines(marked),
    lines(repr),
    lines(list),
    lines(bytearray),
    lines(lambda f: f.hex(":")),
    lines(lambda f: f.hex("-")),
    lines(lambda f: f.hex(",") + ",,", "b0,b1,b2,b3,b4,b5,b6,crc\n"),
    lines(lambda f: f"0x{f.hex()}"),
    lines(lambda f: f":{f.hex().upper()}"),
    lines(lambda f: "".join(f"\\x{byte:02x}" for byte in f)),
    lines(lambda f: "".join(f"[{byte:02X}]" for byte in f)),
    lines(lambda f: " ".join(f"{byte:X}" for byte in f)),
    lines(lambda f: " ".join(map(str, f))),
    lines(lambda f: f"[{spaced(f)}]"),
    lines(lambda f: f"{spaced(f)}  # it's a request (1"),
    lines(lambda f: f"{spaced(f)} ; read"),
    lines(lambda f: f"{spaced(f)} // read", "/* from\n 01 02 03 */\n"),
    lines(lambda f: f"[2024-03-01 12:00:01.250] {'TX' if len(f) > 7 else 'RX'}: {spaced(f)}"),
    lines(lambda f: f"12:00:01.250 -> {spaced(f)}"),
    lines(lambda f: f"Frame {len(f)}: {spaced(f)}"),
    lines(lambda f: f"{len(f)}. {spaced(f)}"),
    lines(lambda f: f"- `{spaced(f)}`"),
    lines(lambda f: f"0.25,TX,{spaced(f)}", "time,direction,frame\n"),
    lines(lambda f: f"1700000000;{f[:-2].hex()};{f[-2:].hex()}", "Time;Data;CRC\n"),
    lines(lambda f: f'"{f.hex(",")}",ok'),
    lines(lambda f: f"uint8_t frame[] = {{\n  {marked(f[:4])},\n  {marked(f[4:])}\n}};"),
    lines(lambda f: f"  {{{marked(f)}}}, // one", "const uint8_t frames[][8] = {\n", "};"),
    lines(lambda f: f"{{{marked(f)}}},"),
    lines(lambda f: f"    {f!r},", "frames = [\n", "]"),
    lines(lambda f: f'  "{f.hex()}",', "[\n", "]"),
    f"{FRAMES}\n",
    lines(lambda f: f"2024-01-02 12:00:00,123 - INFO - RX: {spaced(f)}"),
    lines(lambda f: f"12:00:00,TX,{f.hex(',')}"),
    lines(lambda f: f"12:00:00,TX,{spaced(f)}", "time,dir,data\n"),
    lines(lambda f: f"2024-01-02 12:00:00\tTX\t{spaced(f)}"),
    lines(lambda f: " ".join(f"{byte:02X}h" for byte in f)),
    lines(spaced, "Baud: 9600\nDate: 2024-01-02\n"),
    lines(lambda f: f"I (1204) uart: {spaced(f)}"),
    lines(lambda f: f"RX {spaced(f)} ({len(f)} bytes)"),
    lines(lambda f: f"[08:15:00][D][uart_debug:114]: >>> {f.hex(':')}"),
    lines(lambda f: f"----> Sending: {f!r}"),
    lines(lambda f: f'[D][uart]: <<< "{repr(f)[2:-1]}"'),
    lines(lambda f: f"< sensor: {spaced(f)}     .['/*..#"),
    lines(lambda f: f"[{f[0]:02}] {{{8 * len(f)}}} {f.hex(' ')} : 00000001 00000011"),
    lines(lambda f: f"codes     : {{{8 * len(f)}}}{f.hex()}"),
    lines(lambda f: f"bytes({list(f)})"),
    lines(lambda f: f"{spaced(f)} <- sent at 20.5 C"),
    lines(lambda f: f"len={len(f) + 10} {spaced(f)} ok"),
    lines(lambda f: f"(1700000000.123456) can0 123#{f.hex()}"),
    lines(lambda f: f"*{f.hex()};"),
    lines(lambda f: f"{spaced(f)}  50%"),
    lines(lambda f: f"0000  {f[:4].hex(' ')}\n0004  {f[4:].hex(' ')}\n"),
    lines(lambda f: f"[{f[0] % 7}] {spaced(f)}"),
    lines(lambda f: f"[V][modbus:123]: Modbus write: {f.hex('.')} ({len(f)})"),
    lines(lambda f: f"DEBUG [ble] A4:C1:38:12:34:56: notified {f.hex()}"),
    lines(lambda f: f"D/BLE: value {[byte - 256 if byte > 127 else byte for byte in f]}"),
    lines(lambda f: f"got {list(map(hex, f))}"),
    lines(lambda f: f"on    {spaced(f[:2])}   {spaced(f[2:-2])}   {spaced(f[-2:])}"),
    lines(lambda f: f"{spaced(f)} 22°C"),
    lines(lambda f: f"[D] {spaced(f)}", "# the header is 55 AA 01, or {24}55aa01\n"),
    lines(lambda f: f"codes : {{{8 * len(f)}}}0x{f.hex()}"),
    lines(lambda f: f"[D] rx_data={spaced(f)}"),
    lines(lambda f: f"[D] response={spaced(f)}"),
    lines(lambda f: f"[A4:CF:12:BB:0C:11] {spaced(f)}"),
    lines(lambda f: f"Received from 1D:83:12:BB:0C:{f[0]:02X}: {spaced(f)}"),
    lines(lambda f: f"[{123456 + f[1]}][D][main.cpp:12] loop(): {f.hex()}"),
    lines(lambda f: f"[D] {spaced(f)} flags 00010010 (0x12) 00110100 (0x34)"),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", PASTES, ids=range(len(PASTES)))
def test_frames_as_people_paste_them(text):
    assert [frame.data for frame in frames.read(text)] == FRAMES


@pytest.mark.parametrize(
    ("show", "is_left_out"),
    [
        (lambda f: f"{spaced(f)}  22 degrees", True),
        (lambda f: f"Volume 10 - {spaced(f)}", True),
        (lambda f: f"[{f[0] + f[1] + 10}] {spaced(f)}", True),
        (lambda f: f"{spaced(f)} (crc={f[:-3:-1].hex()})", True),
        (lambda f: f"data: {spaced(f[:-2])} CRC: {f[-2:].hex()}", False),
        (lambda f: f"{spaced(f[:-2])} **{spaced(f[-2:])}**", False),
        (lambda f: f"{spaced(f[:-1])} ({spaced(f[-1:])}) power on", False),
        (lambda f: f"{f[:-2].hex()} -> {f[-2:].hex()}", False),
        (lambda f: f"{spaced(f[:-2])} | {spaced(f[-2:])}  power on", False),
    ],
)
def test_a_number_beside_the_bytes_is_tried_as_a_remark_and_as_data(show, is_left_out):
    without, with_it, *_ = frames.readings(lines(show))
    assert without.warnings
    assert [frame.data for frame in (without if is_left_out else with_it).frames] == FRAMES


@pytest.mark.parametrize(
    "text",
    [
        lines(lambda f: f"[D] >>> {f.hex(':')}", "[C][wifi]: Local MAC: A4:CF:12:BB:0C:11\n"),
        lines(lambda f: "[D] <<< " + ",".join(f"0b{byte:08b} (0x{byte:02X})" for byte in f)),
        lines(lambda f: "[D] " + "".join(f"{byte:08b}" for byte in f) + " (0x12) 1000 ms"),
    ],
    ids=["a MAC address", "each byte in two notations", "a remark after bits"],
)
def test_bytes_that_are_no_part_of_the_frames_are_set_aside(text):
    assert [frame.data for frame in frames.readings(text)[0].frames] == FRAMES


def test_frames_that_a_log_has_broken_after_16_bytes_are_tried_whole():
    whole = [bytes(range(size)) for size in (20, 7, 35)]
    rows = [frame[at : at + 16] for frame in whole for at in range(0, len(frame), 16)]
    _, joined = frames.readings([f"I (1204) uart: {spaced(row)}" for row in rows])
    assert [frame.data for frame in joined.frames] == whole


TELEGRAM = "/M\n\n1(2)\n3(4)\n!1E4F\n"
SENT = TELEGRAM.strip().replace("\n", "\r\n").encode()


@pytest.mark.filterwarnings("ignore:.*words left out")
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("T=236;H=68;B76E\nT=21;H=97;6314\n", [b"T=236;H=68;B76E", b"T=21;H=97;6314"]),
        ("[12:00:01] RX: <STX>PING<ETX>4A\\r\n", [b"\x02PING\x034A\r"]),
        ("got 'SET 1*4A'\ngot 'SET 2*4B'\n", [b"SET 1*4A", b"SET 2*4B"]),
        ("Here is my log:\n```\nI (12) uart: T=21;6314\n```\n", [b"T=21;6314"]),
        (
            "DEBUG (gps) got $GPGSA,A,3,04,05,09*39 (no fix)\nfix lost\n",
            [b"$GPGSA,A,3,04,05,09*39"],
        ),
        (2 * TELEGRAM, [SENT, SENT]),
        (TELEGRAM[4:] + TELEGRAM, [SENT]),
        (TELEGRAM.replace("\n", "\n\n"), [SENT]),
        ("".join(f"12:00:01.250 -> {line} \n" for line in TELEGRAM.splitlines()), [SENT]),
    ],
)
def test_frames_that_are_text(text, expected):
    assert [frame.data for frame in frames.read(text)] == expected


def test_of_two_readings_that_in_which_a_check_fits_is_taken():
    rows = [[n, 7 * n % 31, 40 - 3 * n] for n in range(10)]
    found = identify([" ".join(map(str, [*row, sum(row)])) for row in rows])
    assert (found.read_as, found.matches[0].spec) == ("decimal", "checksum:sum8")


def test_flags_settle_how_lines_are_read_and_the_first_frame_is_shown():
    text = lines(lambda f: f"{f[0]}000 {' '.join(map(str, f))} end").encode()
    run = picofec("identify", "-", "--read-as", "decimal", "--pattern", " (.*) end", stdin=text)
    assert "first   01 03 00 00 00 0a c5 cd" in run.out and "CRC-16/MODBUS" in run.out
    for flags, error in [("--read-as", "octal"), "--read-as"], [("--pattern", "("), "--pattern"]:
        run = picofec("identify", "-", *flags, stdin=text)
        assert run.status == 2 and error in run.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.thorough(but_one_in=5)
def test_any_encoding_on_standard_input(encoding):
    text = lines(spaced, "# Zähler\n").replace("\n", "\r\n")
    run = picofec("identify", "-", "--json", stdin=text.encode(encoding))
    assert (run.status, run.err, run.json["matches"][0]["spec"]) == (0, "", "crc:CRC-16/MODBUS")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("10 20 30\n11 21 32\n", "If they are decimal"),
        ("00000001 00000011\n", "read as bits"),
        ("0b00000001, 0b00000011\n", "read as bits"),
        (lines(lambda f: f"1700000000 {spaced(f)}"), "a time or a count"),
        (lines(lambda f: f"speed=10 {spaced(f)}"), "line 1: the number in 'speed=10' is read as"),
        (lines(lambda f: f"TX {spaced(f)} RX {spaced(f[:3])}"), "line 1: '01 03 00' is left out"),
        (lines(lambda f: f"TX {f.hex()} RX {f[-3:].hex()}"), "line 1: '0ac5cd' is left out"),
        (lines(spaced, below="timeout\n"), "1 line of words left out, from line 4"),
        (lines(lambda f: f"{spaced(f[:-1])},{f[-1:].hex()}"), "a later one has the check"),
        (lines(lambda f: spaced(f":{f.hex()}\r\n".encode())), "Modbus ASCII"),
    ],
)
def test_what_could_be_read_two_ways_gets_a_warning(text, warning):
    with pytest.warns(InputWarning, match=warning):
        frames.read(text)


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (b"", "no frames"),
        (b"01 03 0A\n01 0G 0A\n", "line 2"),
        (b"01 03 0A\n01 3 0A\n", "odd number"),
        (b"[D] 01 03 0A 0G 0A\n[D] 01 03 0A 00 0A\n", "line 1"),
        (b"01\n0A\n", "on one line"),
        (b"{0x01, 0x02\n", "never closed"),
        (b"00000000: 0103 0000  ....\n", "dump with offsets"),
        (FRAMES[0], "binary"),
        (b"01 0A\n" * 1001, "1,000 frames"),
        (b"0A" * 4097, "4,096"),
    ],
    ids=range(10),
)
def test_bad_input_is_refused_with_its_cause(content, error):
    run = picofec("identify", "-", stdin=content)
    assert run.status == 2 and error in run.err


def test_the_report_names_the_damaged_line_and_ends_with_the_program(tmp_path):
    (path := tmp_path / "log").write_text(lines(spaced, "# log\n", "01 03 00 00 00 01 84 0B\n"))
    run = picofec("identify", path)
    assert run.status == 0 and "line 5: 01 03 00 00 00 01 84 0b" in run.out
    best = picofec("identify", path, "--json").json["matches"][0]
    assert run.out.endswith(f"spec: crc:CRC-16/MODBUS\n\n{best['micropython']}\n")
    assert [(each["frame"], each["line"]) for each in best["damaged"]] == [(4, 5)]
    covered = FRAMES[0][best["covers"]["start"] : best["covers"]["stop"]]
    assert code(best["spec"]).encode(covered).data == FRAMES[0]


def test_with_c_standard_output_is_the_file_alone():
    run = picofec("identify", "-", "--c", stdin=lines(spaced).encode())
    assert run.out.startswith("#include") and run.out.endswith("}\n") and "MODBUS" in run.err


def test_no_match_says_what_was_tried_and_what_fits_weakly():
    run = picofec("identify", "--hex", "BE EF 92")
    assert run.status == 1 and "fits weakly  crc:CRC-8/NRSC-5" in run.out
    assert "Tried:" in run.out and "Capture" in run.out


def test_the_frames_are_given_in_one_way():
    assert picofec("identify").status == picofec("identify", "-", "--hex", "0102").status == 2


@pytest.mark.parametrize("wrong", [FRAMES[0], 5, [5], None])
def test_a_wrong_type_is_told_what_would_do(wrong):
    with pytest.raises(TypeError, match=r"list of frames|a frame is bytes"):
        identify(wrong)


@pytest.mark.thorough
def test_a_file_may_hold_long_frames_beyond_4_mib(tmp_path):
    frame = bytes(range(256)) * 16
    (tmp_path / "long.txt").write_text(520 * f"{frame.hex()}\n")
    assert [each.data for each in frames.read(tmp_path / "long.txt")] == 520 * [frame]
