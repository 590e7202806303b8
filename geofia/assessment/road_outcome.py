from geofia.assessment.roads.network import Network, gather_roads
from geofia.assessment.roads.outcome import RoadOutcome, judge_roads

__all__ = ["Network", "RoadOutcome", "gather_roads", "judge_roads"]
