"""What flows through a green socket: shaders, each with its weight."""

from dataclasses import dataclass

from .values import ZERO, Value, mean


@dataclass(frozen=True, eq=False)
class Lobe:
    """One shader node's terms, as in Surface and Medium in shaders/common/shading.glsl."""

    diffuse: Value = ZERO
    specular: Value = ZERO
    f90: Value = ZERO
    metallic: Value = ZERO
    roughness: Value = ZERO
    normal: Value | None = None  # None for the mesh's own
    emission: Value = ZERO
    transparency: Value = ZERO
    holdout: Value = ZERO
    translucency: Value = ZERO
    transmission: Value = ZERO
    ior: Value = ZERO
    glass_roughness: Value = ZERO
    fresnel: Value = ZERO  # 1 where the transmission loses what its surface reflects
    single_scatter: Value = ZERO  # 1 where glass loses the light that meets a second facet
    coat: Value = ZERO
    coat_roughness: Value = ZERO
    coat_ior: Value = ZERO
    extinction: Value = ZERO
    scattering: Value = ZERO
    anisotropy: Value = ZERO


Closure = dict[Lobe, Value]


def blend(*parts: tuple[Closure, Value]) -> Closure:
    blended: Closure = {}
    for closure, share in parts:
        for lobe, weight in closure.items():
            blended[lobe] = blended.get(lobe, ZERO) + weight * share
    return blended


def total(closure: Closure, term: str) -> Value:
    result = ZERO
    for lobe, weight in closure.items():
        result += weight * getattr(lobe, term)
    return result


def average(closure: Closure, term: str, by: str) -> Value:
    """Of a term that does not add up, such as anisotropy, weighted by the one that it shapes."""
    lobes = [lobe for lobe in closure if getattr(lobe, by) is not ZERO]
    if len(lobes) <= 1:
        return getattr(lobes[0], term) if lobes else ZERO
    shares = {lobe: closure[lobe] * mean(getattr(lobe, by)) for lobe in lobes}
    return total(shares, term) / sum(shares.values(), ZERO)
