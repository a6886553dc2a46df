"""An adapter of `conform` for faulty_decoders. Its arguments: a spec, and a bug or none."""

import sys

import reedsolo

import faulty_decoders


def encode(spec, data, padding):
    for name in spec.split("+"):
        stage = faulty_decoders.STAGES[name]
        if isinstance(stage, faulty_decoders.Check):
            data += stage.compute(data).to_bytes(stage.size, stage.order)
        elif isinstance(stage, faulty_decoders.ReedSolomon):
            data = bytes(reedsolo.RSCodec(stage.checks, stage.n // 8).encode(data))
        else:
            data = secded(stage, faulty_decoders.digits(data), padding)
    return data


def secded(stage, bits, padding):
    word = ""
    for start in range(0, len(bits), stage.k):
        data = bits[start : start + stage.k]
        numbers = stage.numbers(len(data) + stage.n - stage.k)
        for_data = [number for number in numbers if number.bit_count() > 1]
        ones = {number for number, bit in zip(for_data, data, strict=True) if bit == "1"}
        ones |= {check for check in (1, 2, 4, 8, 16) if sum(bool(n & check) for n in ones) % 2}
        ones |= {0} if len(ones) % 2 else set()
        word += "".join(str(int(number in ones)) for number in numbers)
    word += padding * (-len(word) % 8)
    return faulty_decoders.packed(word) if word else b""


def answer(spec, bugs, request):
    verb, *size, digits = request.split(" ")
    data = bytes.fromhex(digits)
    if verb == "encode":
        return encode(spec, data, padding="1").hex()  # any padding will do
    if size == ["0"]:  # which those decoders do not take
        return "clean" if data == encode(spec, b"", padding="0") else "detected"
    status, message = faulty_decoders.decode(spec, data, int(size[0]), bugs)
    return f"{status} {message.hex()}"


if __name__ == "__main__":
    for line in sys.stdin:
        print(answer(sys.argv[1], {sys.argv[1]: "".join(sys.argv[2:])}, line), flush=True)
