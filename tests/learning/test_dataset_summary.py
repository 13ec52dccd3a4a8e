from reviewer.learning.dataset_summary import describe_dataset
from reviewer.learning.datasets import find_dataset
from tests.edf_files import noise, write_edf


def describe_files(folder, recordings, tables):
    for seed, name in enumerate(recordings):
        write_edf(folder / name, noise(60, seed=seed, labels="Fp1-F7"), 60)
    for name, text in tables.items():
        (folder / name).write_text(text)
    sentences = []
    describe_dataset(find_dataset([folder]), [folder], sentences.append)
    return sentences


def test_a_data_set_without_problems_gets_only_its_count(tmp_path):
    tables = {
        "index.csv": "file,person\na.edf,one\nb.edf,one\nc.edf,two\ngone.edf,three",
        "seizures.csv": "file,start,end\na.edf,5,15\na.edf,30,40\nb.edf,5,15",
        "detected.tsv": "onset\tduration\teventType\tconfidence\n1\t9\tsz\t0.9",
        "readme.txt": "Recorded at home.",
    }
    assert describe_files(tmp_path, ["a.edf", "b.edf", "c.edf"], tables) == [
        "Found 3 seizures, in 2 of 3 recordings and 1 of 2 people."
    ]


def test_what_may_hide_a_seizure_or_a_person_is_named(tmp_path):
    tables = {
        "p1_night1.csv": "start,end,label,sure\n5,15,spell,yes",
        "Dr A's list.csv": "start,end,label\n5,15,seizure",
    }
    count, texts, column, table, people = describe_files(
        tmp_path, ["p1_night1.edf", "p1_night2.edf"], tables
    )
    assert count.startswith("Found 0 seizures")
    assert "counts as background: 'spell' (1)" in texts
    assert "nothing is read from 'sure'" in column
    assert table.startswith("Nothing is read from Dr A's list.csv:")
    assert people.startswith("p1_night1, p1_night2 are treated as different people")
