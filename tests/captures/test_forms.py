import random
import shutil
import subprocess

import pytest

from picofec.captures import MAX_CAPTURE, read
from picofec.errors import InputError, InputWarning, LimitError

# Text that looks like hex, lines that repeat, every value, and a last line of odd length.
DATA = b"ab cd 12 34 ef 5" + bytes(64) + bytes(random.Random(1).sample(range(256), 256)) + b"12 |4"
ROWS = [DATA[at : at + 16] for at in range(0, len(DATA), 16)]


def lines(spell, rows=ROWS):
    return "".join(f"{spell(row)}\n" for row in rows)


def saleae(spell):
    return "Time [s],Value,Parity Error,Framing Error\n" + lines(
        lambda b: f"0.1,{spell(b)},,", DATA
    )


def logic_1_ascii(byte):
    named = {9: r"\t", 10: r"\n", 13: r"\r", 32: "' '", 44: "COMMA"}
    return named.get(byte, chr(byte) if 32 < byte < 127 else f"'{byte}'")


def logic_2(spell):
    head = 'name,type,start_time,duration,"data"\n'
    return head + lines(lambda b: f'"Async Serial","data",0.5,8e-05,{spell(b)}', DATA)


def sigrok_ascii(byte):
    return chr(byte) if 32 <= byte < 127 else f"[{byte:02X}]"


def sigrok_in_full(byte):
    parts = ["Start bit", *f"{byte:08b}"[::-1], f"{byte:02X}", "Stop bit"]
    return "\n".join(f"uart-1: {part}" for part in parts)


PUTTY = "=~=~=~=~=~=~=~=~=~=~=~= PuTTY log 2026.01.02 10:11:12 =~=~=~=~=~=~=~=~=~=~=~=\n"
HEX = lines(lambda row: row.hex(" ").upper())
DUMP = "".join(f"{16 * n:08x}  {row.hex(' ')}\n" for n, row in enumerate(ROWS))
WRITTEN = {
    "spaces": (HEX, "hex text"),
    "commas": (lines(lambda row: row.hex(",") + ","), "hex text"),
    "colons": (lines(lambda row: row.hex(":")), "hex text"),
    "brackets": ("".join(f"[{byte:02x}]" for byte in DATA), "hex text"),
    "angles": (lines(lambda row: "".join(f"<{byte:02X}>" for byte in row)), "hex text"),
    "rx_byte": ("time,rx_byte\n" + lines("0.1,0x{:02X}".format, DATA), "column 'rx_byte'"),
    "one piece": (DATA.hex(), "hex text"),
    "a byte to a line": (lines("{:02x}".format, DATA), "hex text"),
    "0x": (lines(lambda row: ", ".join(map(hex, row))), "hex text"),
    "escapes": ("".join(f"\\x{byte:02x}" for byte in DATA), "hex text"),
    "Arduino": (lines(lambda row: "9:05:01.250 -> " + " ".join(f"{b:X}" for b in row)), "log"),
    "C": (f"// rx\nconst uint8_t rx[] = {{\n{', '.join(map(hex, DATA))}\n}};\n", "array"),
    "a list": (str(list(DATA)), "array"),
    "printed": (lines(repr) + "None\nb''\n", "Python bytes, 1 line of None"),
    "bytearrays": (lines(lambda row: f"[0.125] {bytearray(row)}"), "Python bytes"),
    "PuTTY": (PUTTY + HEX, "1 comment left out"),
    "colours": (lines(lambda row: f"\x1b[32m[RX]\x1b[0m {row.hex(' ')}"), "log"),
    "dates": (lines(lambda row: f"[2026-01-02 10:11:12.345] RX: {row.hex()}"), "log"),
    "offsets": (DUMP, "dump"),
    "a dump for each read": (lines(lambda row: f"0.002 RX 0000  {row.hex(' ')}"), "dump"),
    "Logic 1 hex": (saleae("0x{:02X}".format), "Saleae CSV in hex"),
    "Logic 1 decimal": (saleae(str), "in decimal"),
    "Logic 1 binary": (saleae(lambda b: f"0b  {b >> 4:04b}  {b & 15:04b}"), "in binary"),
    "Logic 1 ASCII": (saleae(logic_1_ascii), "in ASCII"),
    "Logic 1 both": (saleae(lambda b: f"{logic_1_ascii(b)} (0x{b:02X})"), "in hex"),
    "semicolons": (saleae(hex).replace(",", ";").replace(".", ","), "in hex"),
    "Logic 2 hex": (logic_2("0x{:02X}".format), "Saleae CSV in hex"),
    "Logic 2 ASCII": (logic_2(lambda b: chr(b) if 31 < b < 127 else f"\\x{b:02X}"), "in ASCII"),
    "sigrok": (lines("uart-1: {:02X}".format, DATA), "sigrok UART annotations in hex"),
    "sigrok in full": (lines(sigrok_in_full, DATA), "in hex"),
    "sigrok decimal": (lines("uart-1: {}".format, DATA), "in decimal"),
    "sigrok octal": (lines("uart-1: {:03o}".format, DATA), "in octal"),
    "sigrok binary": (lines("uart-1: {:08b}".format, DATA), "in binary"),
    "sigrok ASCII": (lines(lambda b: f"uart-1: {sigrok_ascii(b)}", DATA), "in ASCII"),
    "PulseView": (lines("10-90 UART: RX data: {:02X}\n0-9 UART: RX bits: 1".format, DATA), "hex"),
}


@pytest.mark.parametrize("name", WRITTEN)
def test_each_form_in_each_encoding(name):
    text, form = WRITTEN[name]
    for encoding, end in [
        ("ascii", "\n"),
        ("utf-8-sig", "\r\n"),
        ("utf-16", "\r\n"),
        ("utf-16-be", "\r"),
    ]:
        found = read(text.replace("\n", end).encode(encoding))
        assert found.data == DATA and form in found.form


def dumped(command, data, folder):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"{command.split()[0]} is not installed")
    (folder / "rx").write_bytes(data)
    return subprocess.run(
        [*command.split(), "rx"], cwd=folder, capture_output=True, check=True
    ).stdout


@pytest.mark.parametrize(
    "command",
    [
        *("xxd", "xxd -a", "xxd -e", "xxd -u -g1 -c8", "xxd -g4", "xxd -g0", "xxd -p", "xxd -i"),
        *(
            "hexdump -C",
            "hexdump",
            "hexdump -x",
            "od -x",
            "od -tx1",
            "od -Ax -tx1z",
            "od -Ad -tx1",
            "od -Ax -tx4",
        ),
        "od -An -v -tx1",
    ],
)
def test_what_the_real_tools_print(command, tmp_path):
    for size in (len(DATA), 31, 32, 14, 11):
        assert read(dumped(command, DATA[-size:], tmp_path)).data == DATA[-size:]
    assert read(dumped(command, DATA[:16], tmp_path), "hex").data == DATA[:16]


@pytest.mark.parametrize(
    "command", ["od", "od -An -x", "od -tu1", "hexdump -b", "hexdump -d", "xxd -b"]
)
def test_other_dumps_are_refused(command, tmp_path):
    with pytest.raises(InputError):
        read(dumped(command, DATA[80:], tmp_path))


@pytest.mark.parametrize(
    "data",
    [
        DATA,
        bytes(100),
        b"U" * 100,
        b"abc",
        b"The quick brown fox jumps over the lazy dog\r\n" * 50,
        b"a bad face, a dead bee\n" * 50,
        b"\x1b[32mready\x1b[0m\r\n" * 50,
        b"$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n" * 50,
        b'{"id": 17, "values": [1, 2, 3]}\n' * 50,
        b"time,value\n" + b"1.5,1023.25\n" * 50,
        b"1023\r\n517\r\n88\r\n" * 50,
        b"21.5,40.25\n" * 50,
        b"UART: ready, go\n" * 50,
        "plain text".encode("utf-16"),
    ],
    ids=lambda data: repr(data[:12]),
)
def test_raw_captures_stay_raw_however_damaged(data):
    rng = random.Random(2)
    for _ in range(10):
        assert (read(data).data, read(data).form) == (data, "raw bytes")
        at = rng.randrange(len(data))
        data = data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :]
        if len(data) < 8:
            break


def test_puttys_header_is_no_data():
    assert read(PUTTY.encode() + DATA).data == DATA


@pytest.mark.parametrize("text", ["12 34 56 78", "0123456789ABCDEF" * 9, "AAAA" * 50, "00c0ffee"])
def test_what_is_ambiguous_needs_a_format(text):
    with pytest.raises(InputError, match=r'`format="hex"`.*`format="raw"`'):
        read(text.encode())
    assert read(text.encode(), "hex").data == bytes.fromhex(text)
    assert read(text.encode(), "raw").data == text.encode()


@pytest.mark.parametrize("layout", ["{},{}", "{} {}", "{}: {}"])
@pytest.mark.parametrize("width", [1, 16])
def test_a_column_of_times_is_not_taken_for_bytes(layout, width):
    rows = [layout.format(20 * at, DATA[at : at + width].hex()) for at in range(80, 320, width)]
    with pytest.raises(InputError, match=r"time|offset"):
        read("\n".join(rows).encode())


def test_a_table_of_unknown_make_needs_a_format():
    table = b"time,value\n0.1,200\n0.2,7\n"
    with pytest.raises(InputError, match='`format="csv"`'):
        read(table)
    assert read(table, "csv").data == bytes([200, 7])


def with_line(text, number, line):
    rows = text.split("\n")
    rows[number - 1 : number] = [line] if line else []
    return "\n".join(rows)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (with_line(HEX, 7, "41 4G 43"), "line 7, '41 4G 43', is not bytes in hex"),
        (with_line(HEX, 1, "\x0041 42 43 44"), "line 1"),
        (with_line(HEX, 7, "41 4 43"), "line 7.*odd number"),
        (with_line(HEX, 7, "buffer overrun"), "line 7"),
        (with_line(HEX, 7, "*"), "line 7"),
        (with_line(DUMP, 7, ""), "line 7.*offset 0x60"),
        (with_line(DUMP, 22, "00000150  31 32 2g 7c 34 31 32"), "line 22"),
        (DUMP + "*\n", "no offset after it"),
        ("0000000 4142 4142 4142 4142 4142 4142 4142 4142\n*\n0000100\n", "hex or octal"),
        (with_line(saleae(hex), 9, "0.1,0x1FF,,"), "line 9.*no byte"),
        (with_line(saleae(hex), 9, "0.1"), "line 9.*cells"),
        (with_line(lines(repr), 9, "b'cut"), "line 9"),
        (lines(lambda row: f"sensor7 says {row.hex(' ')}"), "line 1"),
        (lines("0.1,0x{:02X},,".format, DATA), "line 1"),
        (lines(lambda row: " ".join(map(str, row)), ROWS[5:]), "decimal"),
        (lines(lambda row: f"0x{row[:2].hex()} 0x{row[2:4].hex()}"), "line 1"),
        ("Time [s],Parity Error,Framing Error\n0.1,,\n", "no column of bytes"),
        ("Time [s],Channel 0\n0.0,1\n0.1,0\n", "levels"),
        ("[10:11:12.345] hello\n[10:11:13.345] world\n", "time stamps"),
        (PUTTY + "hello\n" + PUTTY + "world\n", "several PuTTY sessions"),
    ],
    ids=range(20),
)
def test_no_line_is_passed_over(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text.encode())


def test_words_around_the_data_are_left_out_with_a_warning():
    with pytest.warns(InputWarning, match="Connected to COM3"):
        found = read(f"Connected to COM3\n{HEX}Port closed\n".encode())
    assert found.data == DATA and "2 lines of words left out" in found.form


def test_bytes_with_framing_errors_are_kept_and_counted():
    found = read(with_line(saleae(hex), 2, "0.1,0x61,,Error").encode())
    assert found.data == DATA and "1 framing or parity error" in found.form
    found = read(b"uart-1: 4A\nuart-1: 00\nuart-1: Frame error\n")
    assert found.data == b"J\0" and "1 framing or parity error" in found.form


@pytest.mark.parametrize(
    "text",
    [
        "TX: 4A\n4B\nRX: 4A 4F\n",
        "1-9 UART: TX: 4A\n1-9 UART: RX: 4A\n11-19 UART: TX: 4B\n11-19 UART: RX: 4F\n",
        "name,type,start_time,data\nTX,data,0,0x4A\nRX,data,0,0x4A\nTX,data,1,0x4B\nRX,data,1,0x4F",
    ],
)
def test_both_directions_in_one_file(text):
    assert [read(text.encode(), side=side).data for side in ("sent", "received")] == [b"JK", b"JO"]
    with pytest.raises(InputError, match="2 channels"):
        read(text.replace("TX", "IN" if text[0] == "T" else "RXD").encode(), side="sent")


def test_a_file_is_named_in_its_errors(tmp_path):
    (path := tmp_path / "rx.txt").write_text(HEX)
    assert read(path).data == DATA
    with pytest.raises(InputError, match=r"rx\.txt: no row of titles"):
        read(path, "csv")


def test_limits_and_wrong_arguments():
    with pytest.raises(LimitError):
        read(bytes(MAX_CAPTURE + 1))
    with pytest.raises(LimitError):
        read(f"00000000  {ROWS[0].hex(' ')}\n*\nfffffffff0\n".encode())
    with pytest.raises(InputError, match="Did you mean hex"):
        read(b"41", "hexx")
    with pytest.raises(TypeError, match="Path"):
        read("rx.bin")


def logic_2_ascii(byte):
    return '""""' if byte == ord('"') else f'"{chr(byte)}"'


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("after", ["", ","])
@pytest.mark.parametrize("data", [b"ok\nok\n", b'\n\n"\r\n",\r\r "\n', b"\n", b"12\r\n34\r\n"])
def test_logic_2_writes_a_line_break_as_it_is(data, after, ending):
    head = 'name,type,start_time,duration,"data"' + (',"error"' if after else "")
    rows = lines(lambda b: f'"Async Serial","data",0.5,8e-05,{logic_2_ascii(b)}{after}', data)
    assert read(f"{head}\n{rows}".replace("\n", ending).encode()).data == data


def test_the_table_of_logic_2_is_known_with_a_title_changed():
    text = logic_2(lambda b: f'"\\x{b:02x}"').replace("start_time", "Start Time")
    assert read(text.encode()).data == DATA


def test_a_column_of_characters_keeps_those_that_look_like_an_empty_row():
    data = b'a ,"\n\r"b'
    assert read(("Value\n" + lines(logic_2_ascii, data)).encode(), "csv").data == data


def test_lines_keep_their_numbers_after_a_break_in_a_cell():
    text = 'name,type,start_time,duration,"data"\nA,data,1,1,"\n"\nA,data,2,1,"no"\n'
    with pytest.raises(InputError, match="line 4"):
        read(text.encode())
    with pytest.raises(InputError, match="end in CR"):
        read(text.replace("\n", "\r").encode())


@pytest.mark.parametrize(
    "text",
    [
        "$timescale 1 us $end\n$var wire 1 ! RX $end\n$enddefinitions $end\n#0\n1!\n#104\n0!\n",
        "$date\n  today\n$end\n",
        "libsigrok 0.5.2\nAcquisition with 1/8 channels at 1 MHz\nD0:11110000 00001111\n",
        '{"traceEvents": [\n{"ph": "B", "ts": 2.5, "pid": "uart-1", "tid": "RX", "name": "6F"}]}',
        "Time [s],RX,TX\n-0.000000000,1,1\n0.000104000,0,1\n",
        "Time [s],RX,TX\n0.000000000,1,1\n",
        "Time [s],RX,TX\n0.000000000,1,1\n0.000104000,0,1\n0.0002",
        "Time[s], RX, TX,\n0.000000000, 1, 1,\n0.000104000, 0, 1,\n",
        "time (s),RX\n0.000000,1\n0.000104,0\n",
        "D0,D1,D2\n1,0,0\n0,1,1\n",
        "microseconds,logic,logic\n5,1,0\n10,0,1\n",
        "Time[s], Data\n0.000000000, 1\n0.000104000, 0\n",
        "Time [s];RX;TX\r\n0,000000;1;1\r\n1,04E-04;0;1\r\n",
        "Time [s],RX\n2025-01-02T10:11:12.000000000+00:00,1\n2025-01-02T10:11:12.000104+00:00,0\n",
        "Time [s],RX\n0.000000000,3.291\n0.000000640,0.012\n",
    ],
)
def test_what_is_not_yet_decoded_is_refused_with_the_way_to_decode_it(text):
    with pytest.raises(InputError, match=r"UART decoder|-P uart"):
        read(text.encode())
    assert read(text.encode(), "raw").data == text.encode()


@pytest.mark.parametrize(
    "text",
    [
        *("Time,temp\n1,20.5\n2,20.1\n", "time,button\n100,1\n200,0\n300,1\n"),
        *("$var = 1;\n$date = now();\n", "logic\nand reason\n"),
    ],
)
def test_text_that_only_resembles_such_an_export_is_read(text):
    assert read(text.encode()).data == text.encode()


def test_the_elapsed_time_of_tera_term_is_a_time_stamp():
    log = lines(lambda row: f"[0 00:00:00.123] {row.hex(' ')}")
    assert read(log.encode()).data == DATA
    with pytest.raises(InputError, match="time stamps"):
        read(b"[0 00:00:00.123] hello\n[1 00:00:01.000] world\n")
