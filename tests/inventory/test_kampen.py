from benchmarks.kampen import scores


def test_a_real_town_is_typed_as_its_mappers_typed_it(shared):
    found = {label: each.share for label, each in scores(shared / "data/kampen").items()}
    assert found["houses that are homes"] >= 0.98
    assert found["apartment blocks over 200 m2 that are flats"] >= 0.85
    assert found["industrial buildings that are not homes"] >= 0.78
    assert found["outlines under 30 m2 with no address that are empty"] >= 0.99
    assert found["by size alone, outlines that agree with whether they have an address"] >= 0.89
