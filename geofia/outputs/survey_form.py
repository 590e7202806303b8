from geofia.outputs.forms import write_survey_form

__all__ = ["write_survey_form"]
