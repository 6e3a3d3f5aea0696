-- The area that each pair of zones shares, by ST_Intersection. A layer against itself gives each pair once.
-- Candidates are found in longitude and latitude, and measured in the source's projection.
-- PostGIS can use its spatial index only if the two layers are not materialized.
with sources as not materialized (
    select
        geoid,
        srid,
        geom
    from tractwise_store.shapes
    where layer = :source
),

targets as not materialized (
    select
        geoid,
        srid,
        geom
    from tractwise_store.shapes
    where layer = :target
),

pairs as materialized (
    select
        sources.geoid as source_geoid,
        targets.geoid as target_geoid,
        sources.srid
    from sources
    inner join targets on st_intersects(sources.geom, targets.geom)
    where not :same_layer or sources.geoid < targets.geoid
),

projected_sources as materialized (
    select
        sources.geoid,
        tractwise_store.equal_area(sources.geom, sources.srid) as geom
    from sources
    where sources.geoid in (select pairs.source_geoid from pairs)
),

needed as (
    select distinct
        target_geoid,
        srid
    from pairs
),

projected_targets as materialized (
    select
        targets.geoid,
        needed.srid,
        tractwise_store.equal_area(targets.geom, needed.srid) as geom
    from targets
    inner join needed on targets.geoid = needed.target_geoid
),

measured as materialized (
    select
        pairs.source_geoid,
        pairs.target_geoid,
        st_area(st_intersection(projected_sources.geom, projected_targets.geom)) as overlap_m2
    from pairs
    inner join projected_sources on pairs.source_geoid = projected_sources.geoid
    inner join
        projected_targets
        on pairs.target_geoid = projected_targets.geoid and pairs.srid = projected_targets.srid
)

-- Zones that only touch leave rounding error, far below a square centimetre.
select
    source_geoid,
    target_geoid,
    overlap_m2
from measured
where overlap_m2 > 1e-4
