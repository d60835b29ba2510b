"""Which lines belong to one weld: the toes on either side of its face, its root, and the pieces round its corners.

Between shells a weld is a whole seam. Lines that a weld size adds belong to the weld of the corner that they lie on.
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, components, distinct, dot, group_argmin, group_max, matches, norm, unit
from weldpeak.model.boxes import pairs_within
from weldpeak.welds.survey import Survey

_PROBES = np.linspace(0.1, 0.9, 5)  # along a line
_PARALLEL = np.cos(np.radians(25))
_ALONG_THE_FACE = np.cos(np.radians(35))  # a convex bead's chord leaves its toe flatter than its face does
_OVER_THE_WELD = np.cos(np.radians(80))  # between that chord and the plate's surface, continued under the weld
_WIDEST_WELD = 4  # plate thicknesses
_BEHIND_A_ROOT = -0.3  # a cosine to its bisector: a toe further back is that of the weld across the slit
_SHORT = 3  # legs: the length of a line that merely runs across a weld


def weld_labels(survey: Survey) -> Ints:
    """(lines,): the lowest line of each one's weld, for a survey without added fillets."""
    welds = survey.welds
    links = np.hstack([_across_sections(survey), _round_corners(survey), _along_seams(survey)])
    first, second = np.hstack([links, _across_welds(survey, components(links[0], links[1], len(welds)))])
    return components(first, second, len(welds))


def with_added_lines(labels: Ints, survey: Survey) -> Ints:
    """The `labels` (lines,) of the model's own lines, continued for those that weld sizes add in this `survey`."""
    if shells := survey.shells:
        toes = np.flatnonzero(~shells.is_root)
        of_seam = np.zeros(shells.seams.max(initial=0) + 1, labels.dtype)
        of_seam[shells.seams[toes]] = labels[shells.first_line + toes]
        labels = np.append(labels, of_seam[shells.seams[shells.is_root]])
    return np.append(labels, labels[survey.added.corners]) if survey.added else labels


def _along_seams(survey: Survey) -> Ints:
    """(2, n): the lines of one seam; and the toe in front of a weld's end, with a line that ends at its node."""
    if not (shells := survey.shells):
        return np.zeros((2, 0), int)
    _, firsts, of_line = np.unique(shells.seams, return_index=True, return_inverse=True)
    stations = survey.welds.stations
    is_point = shells.counts[shells.lines] == 1
    points, ends = (shells.first_station + np.flatnonzero(one) for one in (is_point, stations.is_end[shells.rows]))
    point, end = matches(stations.nodes[points], stations.nodes[ends])
    at_ends = _most_frequent(stations.lines[points[point]], stations.lines[ends[end]], len(survey.welds))
    return np.hstack([shells.first_line + np.array([np.arange(len(shells)), firsts[of_line]]), at_ends])


def _across_sections(survey: Survey) -> Ints:
    """(2, n): each toe with the one across the weld's face, and each root with the nearest toe ahead."""
    welds = survey.welds
    stations = welds.stations
    sizes = survey.sizes
    counts = np.diff(welds.first_stations)
    probes = distinct(welds.first_stations[:-1, None] + (counts[:, None] * _PROBES).astype(int))
    probes = probes[~survey.is_shell[probes]]
    toes = np.flatnonzero(~survey.is_shell & ~survey.is_root)
    if not len(probes) or not len(toes):
        return np.zeros((2, 0), int)
    widths = np.where(np.isnan(sizes.thickness), stations.spacings, sizes.thickness)
    reach = np.fmax(_WIDEST_WELD * widths, 2 * sizes.leg)
    reach = np.where(survey.is_root | np.isnan(sizes.leg), reach, 3 * sizes.leg) + stations.spacings
    probe, toe = pairs_within(stations.points[probes], reach[probes], stations.points[toes])
    own, other = probes[probe], toes[toe]

    tangents = stations.tangents[own]
    offsets = stations.points[other] - stations.points[own]
    lengthwise = dot(offsets, tangents)
    offsets -= lengthwise[:, None] * tangents
    is_abreast = (np.abs(lengthwise) <= stations.spacings[other]) & (stations.lines[own] != stations.lines[other])
    is_abreast &= np.abs(dot(tangents, stations.tangents[other])) > _PARALLEL
    ways = unit(offsets)
    from_root = dot(ways, stations.bisectors[own]) > _BEHIND_A_ROOT
    from_toe = _crosses_its_weld(survey, own, ways) & _crosses_its_weld(survey, other, -ways)
    found = np.flatnonzero(is_abreast & np.where(survey.is_root[own], from_root, from_toe))
    nearest = found[group_argmin(own[found], norm(offsets[found]))]
    return _most_frequent(stations.lines[own[nearest]], stations.lines[other[nearest]], len(welds))


def _crosses_its_weld(survey: Survey, toes: Ints, ways: Floats) -> Bools:
    """(n,): whether the unit vectors `ways` (n, 3) lead from these stations over the face of their weld."""
    over_plate, over_weld = survey.welds.flanks.across[survey.sizes.flanks[toes].T]
    return (dot(ways, over_weld) > _ALONG_THE_FACE) & (-dot(ways, over_plate) > _OVER_THE_WELD)


def _most_frequent(lines: Ints, partners: Ints, count: int) -> Ints:
    """(2, n): each of the `lines` with its most frequent partner, so that one stray probe joins no two welds."""
    pairs, votes = np.unique(lines.astype(np.int64) * count + partners, return_counts=True)
    return np.array(np.divmod(pairs[group_argmin(pairs // max(count, 1), -votes)], max(count, 1)))


def _meetings(survey: Survey) -> tuple[Ints, Ints]:
    """(2, n): the pairs of lines that share a node; and (n,) how many stations that node has."""
    stations = survey.welds.stations
    own = np.flatnonzero(stations.at_junction & ~survey.is_shell)
    first, second = matches(stations.nodes[own], stations.nodes[own])
    counts = np.bincount(first, minlength=len(own))[first]
    return stations.lines[own[np.array([first, second])]][:, first != second], counts[first != second]


def _round_corners(survey: Survey) -> Ints:
    """(2, n): lines that go on in each other. Where more than two meet, they are those of different welds."""
    pairs, counts = _meetings(survey)
    return pairs[:, counts == 2]


def _across_welds(survey: Survey, labels: Ints) -> Ints:
    """(2, n): short lone lines, such as the mitre between two beads, each with one line that it meets."""
    welds = survey.welds
    own, other = _meetings(survey)[0]
    sizes = survey.sizes
    widths = group_max(welds.stations.lines, np.fmax(sizes.leg, sizes.thickness / 2), len(welds))
    is_lone = np.bincount(labels, minlength=len(labels))[labels] == 1
    is_across = is_lone[own] & ~is_lone[other] & (welds.lengths[own] < _SHORT * widths[other])
    return _most_frequent(own[is_across], other[is_across], len(welds))
