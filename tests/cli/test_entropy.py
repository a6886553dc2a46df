import math

import numpy as np
import pytest
from PIL import Image

from support import EXAMPLES, picofec


def measure(*arguments, **options):
    assert picofec("entropy", *arguments, **options).out.strip()
    run = picofec("entropy", *arguments, "--json", **options)
    assert run.status == 0, run.err
    assert "Infinity" not in run.out and "NaN" not in run.out
    return run.json


@pytest.mark.parametrize("example", EXAMPLES["entropy"])
def test_worked_entropies(example):
    if "p" in example:
        found = measure("-p", example["p"])
    else:
        found = measure("--text", example["text"], "--symbol-bits", 7)
        assert found["least_total_bits"] == example["least_total_bits"]
        assert found["redundant_bits"] == example["redundancy_against_7_bit_ascii"]
    assert found["entropy"] == pytest.approx(example["bits"], abs=1e-4)


def test_worked_markov_source():
    example = EXAMPLES["markov"]
    found = measure("--markov", example["transitions"])
    assert found["stationary"] == pytest.approx(example["stationary"], abs=1e-5)
    assert found["entropy_rate"] == pytest.approx(example["entropy_rate"], abs=1e-3)


def test_worked_capacities():
    for p, bits in EXAMPLES["bsc_capacity"].items():
        found = measure("--channel", f"bsc:{p}", "-p", "0,5;0,5")
        assert [found["capacity"], found["mutual_information"]] == pytest.approx(
            [bits] * 2, abs=5e-5
        )


@pytest.mark.parametrize("example", EXAMPLES["prefix_codes"])
def test_worked_codes(example):
    assert measure("--words", ",".join(example["words"])).items() >= example.items()


def test_lengths_with_their_probabilities():
    found = measure("--lengths", "1,2,2", "--counts", "2,1,1")
    assert (found["kraft_sum"], found["mean_length"], found["efficiency"]) == (1, 1.5, 1)


def test_information_content_and_extension():
    found = measure("-p", "a=1/4,b=3/4,c=0", "--extension", 2, "--unit", "nats")
    assert [s["information"] for s in found["symbols"]] == pytest.approx(
        [math.log(4), math.log(4 / 3), None]
    )
    assert (found["extension"][1]["symbol"], found["extension"][1]["probability"]) == (
        "a b",
        3 / 16,
    )


def test_a_joint_table_of_counts():
    found = measure("--joint", "4 2 1 1; 2 4 1 1; 2 2 2 2; 8 0 0 0", "--as-counts")
    keys = "entropy_x", "entropy_y", "joint_entropy", "entropy_y_given_x", "mutual_information"
    assert [found[key] for key in keys] == [2, 7 / 4, 27 / 8, 11 / 8, 3 / 8]


def test_files_and_streams(tmp_path):
    (path := tmp_path / "data").write_bytes(bytes(range(256)) * 2)
    found = measure(path, "--order", 1)
    assert (found["entropy"], found["entropy_rate"]) == (8, 0)
    assert measure("-", "--against", path, stdin=b"ab" * 256)["mutual_information"] == 1
    assert measure("-")["least_total_bits"] == 0
    assert "equally many" in picofec("entropy", "-", "--against", path, stdin=b"a").err


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB", "RGBA", "I;16"])
def test_an_image_is_measured_by_its_pixels(mode, tmp_path):
    path = tmp_path / "halves.png"
    Image.fromarray(np.array([[0, 255]] * 8, np.uint8)).convert(mode).save(path)
    found = measure(path)
    assert (found["kind"], found["length"], found["entropy"]) == ("pixels", 16, 1)
    assert measure(path, "--as", "bytes")["length"] == path.stat().st_size
    path.write_bytes(path.read_bytes()[:30])
    assert "--kind bytes" in picofec("entropy", path).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give one thing"),
        ("-p 0.5,0.4", "sum to 0.9, not 1"),
        ("-p 0,5,0,5", "as in 0,5;0,5"),
        ("-p 1 --order 1", "does not go with"),
        ("-p 1 --unit nuts", "Did you mean nats"),
        ("--text abcd --symbol-bits 1", "the entropy is 2 bits"),
        ("--text ab --order 2", "at least 3 symbols"),
        ("--markov 0.5,0.5", "square"),
        ("--channel bsc:0.1 -p 1", "one for each row"),
        ("--words 0,1 --header", "describe a list or a table"),
        ("--lengths 1.5,2", "whole number"),
    ],
)
def test_refusals(arguments, message):
    run = picofec("entropy", *arguments.split())
    assert run.status == 2 and message in run.err


def test_a_list_in_the_place_of_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert measure("0.5,0.25,0.25")["entropy"] == 1.5
    (tmp_path / "0.5,0.5").write_text("abcd")
    assert measure("0.5,0.5")["entropy"] == 2
