"""Every case of a slope study: each face, at each saturation, without rain and under each rain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from geofia.errors import InputError
from geofia.progress import track
from geofia.slope.block import factor_of_safety, forces
from geofia.slope.circle import Circle, circle_factor_of_safety, least_factors, worst_circle
from geofia.slope.embankment import FACES, Embankment, Face
from geofia.slope.form import DesignPoint, LimitState, design_points, reliability_index, search
from geofia.slope.infiltration import ponding_time
from geofia.slope.model import NO_RAIN, Rain, SlopeStudy, percent
from geofia.slope.simulation import monte_carlo
from geofia.slope.variables import JointDistribution, cosine, embankment, soaking

# The index is found at times about this far apart in index, but at no more than MOST_TIME_STEPS.
INDEX_STEP = 0.1
MOST_TIME_STEPS = 12
# Of the time to the limit: far finer than the rain's rate is known.
TIME_TOLERANCE = 1e-3
# A chance of one in a million. A higher index needs values, such as a friction angle of 5 degrees, that no
# measurement of the fill speaks for.
HIGHEST_TOLD = 4.75
# The worst circle is sought again at each design point, until the index moves by less than this.
CIRCLES_SETTLED, MOST_CIRCLE_ROUNDS = 0.02, 5


@dataclass(frozen=True)
class Case:
    """One face at the end of one rain. What could not be found is None. `dam` has the mean values."""

    face: Face
    saturation: float
    rain: Rain | None
    dam: Embankment
    factor_of_safety: float
    factor_of_safety_circle: float | None
    ponding_hours: float | None
    beta_circle: float | None
    beta: float | None = None  # Of the block, as all that follow are.
    beta_monte_carlo: float | None = None
    beta_monte_carlo_error: float | None = None
    sensitivity: dict[str, float] | None = None
    design_point: dict[str, float] | None = None
    hours_to_limit: float | None = None
    history: tuple[tuple[float, float | None], ...] = ()

    @property
    def rain_name(self) -> str:
        return self.rain.name if self.rain else NO_RAIN

    @property
    def name(self) -> str:
        return f"{self.rain_name}, {self.face}, {percent(self.saturation)} saturated"

    @property
    def probability(self) -> float | None:
        """Of sliding, given this rain and saturation. It is not a probability a year."""
        return None if self.beta is None else float(ndtr(-self.beta))

    @property
    def beta_governing(self) -> float | None:
        """The lower of the block's index and the circles'."""
        return min((beta for beta in (self.beta, self.beta_circle) if beta is not None), default=None)

    @property
    def beyond_model(self) -> bool:
        return (self.beta_governing or 0) > HIGHEST_TOLD

    @property
    def probability_governing(self) -> float | None:
        return None if self.beta_governing is None else float(ndtr(-self.beta_governing))

    @property
    def front_depth(self) -> float:
        """Metres, square to the face, as if no phreatic line stopped it."""
        return float(self.dam.wetted(self.face) * cosine(self.dam.slope(self.face)))


def analyse(study: SlopeStudy) -> list[Case]:
    """Raises InputError if no case has an index."""
    joint = JointDistribution.of(study)
    loads = [
        (face, saturation, rain)
        for saturation in study.fill.saturation
        for rain in (None, *study.rains)
        for face in FACES
    ]
    size = len(joint.uncertain)
    before_rain = {
        (face, saturation): design_points(limit_state(study, joint, face, saturation, None, 0), size)
        for face, saturation, rain in loads
        if rain is None
    }
    cases = [
        _case(study, joint, *load, before_rain[load[:2]]) for load in track("Slope cases", loads, len(loads))
    ]
    if all(case.beta_governing is None for case in cases):
        raise InputError(
            f"{study.file}: the search for the likeliest failure did not converge in any case, so there is "
            "no probability. The uncertain values may be unable to bring a face to the point of sliding: "
            "check each 'sd', and give one to both cohesion and friction_angle."
        )
    return cases


def governing(cases: Sequence[Case]) -> Case:
    """The case with the lowest index. Of equals, as when rains all soak the fill through, the first."""
    return min(
        cases, key=lambda case: np.inf if case.beta_governing is None else round(case.beta_governing, 2)
    )


def limit_state(
    study: SlopeStudy,
    joint: JointDistribution,
    face: Face,
    saturation: float,
    rain: Rain | None,
    hours: float,
) -> LimitState:
    return lambda points: (
        forces(embankment(study, joint.values(points), saturation, rain, hours), face).margin
    )


def circle_index(dams: Callable[[np.ndarray], Embankment], face: Face, size: int) -> float | None:
    """The index of slipping on any circle. `dams` gives the embankment at each row of standard normal points.

    FORM works on the worst of a few circles: the worst at the medians, then the worst at each design point found.
    """
    circles: list[Circle] = []
    points, beta = np.zeros((1, size)), None

    def margin(at: np.ndarray) -> np.ndarray:
        return np.log(least_factors(dams(at), face, circles))

    for _ in range(MOST_CIRCLE_ROUNDS):
        found = (worst_circle(dams(point[None]).first(), face) for point in points)
        circles += [each[1] for each in found if each]
        if not circles:
            break
        designs = search(margin, points)
        if not designs:
            break
        points, before, beta = (
            np.array([design.point for design in designs]),
            beta,
            reliability_index(designs),
        )
        if beta > 2 * HIGHEST_TOLD or (before is not None and abs(before - beta) < CIRCLES_SETTLED):
            break
    return beta


def _case(
    study: SlopeStudy,
    joint: JointDistribution,
    face: Face,
    saturation: float,
    rain: Rain | None,
    before_rain: list[DesignPoint],
) -> Case:
    duration = rain.total_hours if rain else 0.0
    dam = embankment(study, joint.means, saturation, rain, duration)
    ponds = np.inf
    if rain:
        ponds = ponding_time(*soaking(study, joint.means, saturation, rain), cosine(dam.slope(face))) / 3600
    size, settings = len(joint.uncertain), study.settings
    case = partial(
        Case,
        face,
        saturation,
        rain,
        dam,
        factor_of_safety(dam, face),
        circle_factor_of_safety(dam, face),
        float(ponds) if ponds < duration else None,
        circle_index(lambda at: embankment(study, joint.values(at), saturation, rain, duration), face, size),
    )

    at = partial(limit_state, study, joint, face, saturation, rain)
    designs = design_points(at(duration), size) if rain else before_rain
    if not designs:
        return case()
    design = designs[0]
    simulated = monte_carlo(at(duration), designs, settings.samples, settings.seed)
    values = joint.values(design.point[None])

    # The ways of failing during the rain lie near those before it and at its end.
    starts = np.array([one.point for one in (*designs, *before_rain)])

    @cache
    def beta_at(hours: float) -> float | None:
        found = designs if hours == duration else search(at(hours), starts) if hours else before_rain
        return reliability_index(found) if found else None

    first, beta = beta_at(0.0), reliability_index(designs)
    steps = (
        MOST_TIME_STEPS if first is None else int(np.clip((first - beta) / INDEX_STEP, 1, MOST_TIME_STEPS))
    )
    times = np.linspace(0, duration, steps + 1 if rain else 1).tolist()
    return case(
        beta=beta,
        beta_monte_carlo=simulated[0] if simulated else None,
        beta_monte_carlo_error=simulated[1] if simulated else None,
        sensitivity=joint.sensitivity(design.rising),
        design_point={name: float(values[name][0]) for name in joint.uncertain},
        hours_to_limit=time_to_limit(beta_at, duration, settings.limit_beta),
        history=tuple((hours, beta_at(hours)) for hours in times),
    )


def time_to_limit(beta_at: Callable[[float], float | None], duration: float, limit: float) -> float | None:
    """When an index that only falls reaches `limit`: 0 if it starts there, None if it ends above it."""

    def above(hours: float) -> float:
        beta = beta_at(hours)
        # Where there is no design point yet, nothing can bring the face to sliding.
        return 1.0 if beta is None else beta - limit

    if above(duration) > 0:
        return None
    return 0.0 if above(0) <= 0 else float(brentq(above, 0, duration, rtol=TIME_TOLERANCE))
