from core.inputs.factor import FactorSection


def test_a_level_that_is_text_is_not_made_a_whole_number():
    assert FactorSection.parse({"levels": ["unlimited", 5], "integer": True}).base_value() == "unlimited"
