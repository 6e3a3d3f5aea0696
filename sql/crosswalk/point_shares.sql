-- The zone in which each point lies. One row per point and zone.
-- A point on a border is shared among the zones that meet there; overlapping zones each get all of it.
with points as (
    select geoid, geom from tractwise_store.shapes
    where layer = :points
),

polygons as (
    select geoid, geom from tractwise_store.shapes
    where layer = :layer
),

matches as materialized (
    select
        points.geoid as block_geoid,
        polygons.geoid
    from points
    inner join polygons on st_intersects(polygons.geom, points.geom)
),

contested as (
    select block_geoid from matches
    group by block_geoid
    having count(*) > 1
),

on_borders as (
    select
        matches.block_geoid,
        matches.geoid,
        1 / cast(count(*) over (partition by matches.block_geoid) as double precision) as share
    from contested
    inner join matches on contested.block_geoid = matches.block_geoid
    inner join points on matches.block_geoid = points.geoid
    inner join polygons on matches.geoid = polygons.geoid
    where not st_contains(polygons.geom, points.geom)
)

select
    matches.block_geoid,
    matches.geoid,
    coalesce(on_borders.share, 1) as share
from matches
left join on_borders on matches.block_geoid = on_borders.block_geoid and matches.geoid = on_borders.geoid
