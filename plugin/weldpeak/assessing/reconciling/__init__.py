"""Makes a file's stresses and displacements belong together, where its format leaves their meaning open.

An `.frd` or `.vtu` does not state the axes, the order of components, the units of each array, or the kind of a plane
model. Hooke's law tells them: the deviator of the stress is that of the strain times 2 G, whatever the temperature.
"""

from weldpeak.assessing.reconciling.axes import in_global_axes
from weldpeak.assessing.reconciling.plane_state import with_plane_state
from weldpeak.assessing.reconciling.sample import sample_of
from weldpeak.assessing.reconciling.units import in_one_system
from weldpeak.model.model import Model
from weldpeak.readers.nodal import NodalResults


def reconciled(model: Model, youngs_moduli: tuple[float, ...]) -> Model:
    """The same object if nothing needs mending or telling. One of the `youngs_moduli`, in MPa, is the model's."""
    if not len(model.mesh.shapes) or model.units is None:
        return model
    if isinstance(model.results, NodalResults):
        model = _in_axes_and_units(model, youngs_moduli)
    return with_plane_state(model)


def _in_axes_and_units(model: Model, youngs_moduli: tuple[float, ...]) -> Model:
    sample = sample_of(model).with_strains(model.mesh.is_plane)
    if sample is None:
        return model
    turned = in_global_axes(model, sample)
    if turned is not model:
        sample = sample_of(turned).with_strains(model.mesh.is_plane)
    return turned if sample is None else in_one_system(turned, sample, youngs_moduli)
