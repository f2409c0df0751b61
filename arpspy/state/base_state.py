"""The hydrostatic atmosphere at rest or in uniform motion, from which the model's fields depart."""

from dataclasses import dataclass

from arpspy.numerics.stencil import Coefficient
from arpspy.state.fields import FieldSpec, Water


@dataclass(frozen=True)
class BaseState:
    """Profiles on flat ground and whole fields over terrain (`Grid.coefficient`), halo included.

    In a Boussinesq run both densities, `density_theta` and `sound_speed` are constant.
    """

    u: Coefficient  # on u points, in the model's orientation, relative to the grid
    v: Coefficient
    theta: Coefficient
    theta_step: Coefficient  # on w points: θ̄ of the cell above less the one below, also at the ends
    vapour: Coefficient  # zero in a dry run
    cloud: Coefficient  # zero unless `equivalent_theta` is set
    exner: Coefficient
    pressure: Coefficient
    density: Coefficient  # ρ̄ = p̄/(R θ̄ρ π̄), water included
    dry_density: Coefficient
    density_theta: Coefficient  # θ̄ρ
    sound_speed: Coefficient  # the true one, whatever `csopt` asks for
    zero: Coefficient  # a profile of zeros

    def of(self, spec: FieldSpec) -> Coefficient:
        """What a prognostic field holds when the air is undisturbed."""
        if spec.water == Water.LIQUID and not spec.precipitating:
            return self.cloud
        return getattr(self, spec.name) if spec.name in ("u", "v", "vapour") else self.zero
